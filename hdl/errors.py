"""The one exception that stands for a request which the hardware cannot meet."""


class SettingsError(ValueError):
    """Its message names the setting, why it cannot be met, and the fix."""

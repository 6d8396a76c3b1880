import pytest


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        for mark in item.iter_markers("full_except"):
            if not any(word in item.callspec.id for word in mark.args):
                item.add_marker("full")

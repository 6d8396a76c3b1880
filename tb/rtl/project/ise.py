"""An ISE project, `.xise`."""

import re
from pathlib import Path

from .listing import Listing
from .paths import located
from .xml_file import root_of

_SETTING = re.compile(r'(\w+)(?:\s*=\s*("[^"]*"|[^\s|,]+))?')


def read(file: Path, listing: Listing) -> None:
    """The files of the implementation. Those of the simulation serve a `--top` that is in one."""
    root = root_of(file, "project", "an ISE project")
    settings = {it.get("name"): it.get("value", "") for it in root.iterfind("properties/property")}
    with listing.reading(file):
        listing.includes.append(file.parent)
        for entry in root.iterfind("files/file"):
            path, kind = located(entry.get("name", ""), file.parent), entry.get("type")
            views = {it.get("name") for it in entry.iterfind("association")}
            library = next((it.get("name") for it in entry.iterfind("library")), None)
            if kind == "FILE_VERILOG" and path.suffix.lower() in (".vh", ".h", ".inc") and path.is_file():
                listing.others.append(path)
            else:
                listing.add(path, library, spare=bool(views) and "Implementation" not in views)
            for suffix in (".v", ".vhd") if kind == "FILE_COREGEN" else ():
                listing.add(path.with_suffix(suffix), spare=True)
        for folder in filter(None, map(str.strip, settings.get("Verilog Include Directories", "").split("|"))):
            listing.add_include(located(folder.strip('"'), file.parent))
    if top := settings.get("Implementation Top", "").split("|")[1:]:  # `Module|top` or `Architecture|top|rtl`
        listing.top = top[0]
    listing.defines |= dict(_SETTING.findall(settings.get("Verilog Macros", "")))
    listing.parameters |= dict(_SETTING.findall(settings.get("Generics, Parameters", "")))

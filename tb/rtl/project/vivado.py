"""A Vivado project, `.xpr`."""

import os
import re
from pathlib import Path
from xml.etree.ElementTree import Element

from tlctwin.models.errors import InputError

from .listing import HDL, Listing
from .paths import located, shown
from .xml_file import root_of

_FOLDERS = {"PSRCDIR": "srcs", "PGENDIR": "gen", "PCACHEDIR": "cache", "PIPUSERFILESDIR": "ip_user_files"}
_NO_RTL = ("_stub", "_sim_netlist", "_rfs", "_funcsim")


def read(file: Path, listing: Listing) -> None:
    """The design's sources and the active constraints. The simulation sets serve a `--top` that is in one."""
    root = root_of(file, "Project", "a Vivado project")
    if root.find("FileSets") is None:
        raise InputError(f"{shown(file)} lists no sources. Open it in Vivado 2014 or later, and save it.")
    runs = [run for run in root.iterfind("Runs/Run") if run.get("State") == "current"]
    constraints = runs[0].get("ConstrsSet") if runs else "constrs_1"
    default = _values(root, "Configuration/Option").get("DefaultLib", "xil_defaultlib")
    with listing.reading(file):
        for fileset in root.iterfind("FileSets/FileSet"):
            kind, options = fileset.get("Type"), _values(fileset, "Config/Option")
            if kind not in ("DesignSrcs", "BlockSrcs", "SimulationSrcs") and fileset.get("Name") != constraints:
                continue
            for entry in fileset.iterfind("File"):
                _add(entry, file, listing, default, spare=kind == "SimulationSrcs")
            is_wanted = listing.wanted_top and options.get("TopModule") == listing.wanted_top
            if kind == "DesignSrcs" or (kind == "SimulationSrcs" and is_wanted):
                listing.top = options.get("TopModule")
                listing.defines |= _values(fileset, "Config/Verilog_Define")
                listing.parameters |= _values(fileset, "Config/Generic")
                for option in fileset.iterfind("Config/Option[@Name='VerilogDir']"):
                    listing.add_include(_path(option.get("Val", ""), file))


def _add(entry: Element, project: Path, listing: Listing, default: str, spare: bool) -> None:
    path, settings = _path(entry.get("Path", ""), project), _values(entry, "FileInfo/Attr")
    uses = {it.get("Val") for it in entry.iterfind("FileInfo/Attr[@Name='UsedIn']")}
    kind = next((info.get("SFType", "") for info in entry.iterfind("FileInfo")), "")
    if settings.get("UserDisabled") == "1" or "ScopedToRef" in settings or "ScopedToCell" in settings:
        return
    if not os.path.exists(path) and os.path.exists(origin := _path(settings.get("ImportPath", str(path)), project)):
        listing.notes.append(f"There is no {shown(path)}, so {shown(origin)}, from which it was imported, stands in.")
        path = origin
    is_global = settings.get("IsGlobalInclude") == "1"
    if is_global and os.path.isfile(path):
        listing.given.insert(0, path)
    elif kind.endswith("Header") and os.path.isfile(path):
        listing.others.append(path)
    else:
        library = settings.get("Library", default)
        listing.add(path, library, spare=spare or uses == {"simulation"}, is_source=kind in ("Verilog", "SVerilog"))
    if path.suffix.lower() in (".xci", ".xcix", ".bd"):
        _add_generated(path, project, listing)


def _add_generated(ip: Path, project: Path, listing: Listing) -> None:
    """The RTL that Vivado wrote for an IP, which for a clocking wizard needs only primitives."""
    generated = Path(str(ip.parent).replace(f"{project.stem}.srcs", f"{project.stem}.gen"))
    for folder in dict.fromkeys([ip.parent, generated]):
        for file in (file for place in ("", "sim", "synth") for file in sorted((folder / place).glob("*"))):
            if file.suffix in HDL and file.stem.startswith(ip.stem) and not file.stem.endswith(_NO_RTL):
                listing.add(file, spare=True)


def _path(name: str, project: Path) -> Path:
    def folder(found: re.Match[str]) -> str:
        return f"{project.stem}.{_FOLDERS[found[1]]}" if found[1] in _FOLDERS else "."

    return located(re.sub(rf"^\$(PPRDIR|{'|'.join(_FOLDERS)})", folder, name), project.parent)


def _values(element: Element, path: str) -> dict[str, str]:
    return {it.get("Name", ""): it.get("Val", "") for it in element.iterfind(path)}

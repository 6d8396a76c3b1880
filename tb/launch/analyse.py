"""GHDL's commands. It analyses only what the top needs, and finds the order."""

from pathlib import Path

from .build import BuildFolder


def libraries(build_folder: BuildFolder) -> dict[str, list[str]]:
    files = build_folder.build.libraries or {"work": build_folder.sources}
    return {library: [str(Path(file).absolute()) for file in each] for library, each in files.items()}


def options(build_folder: BuildFolder) -> list[str]:
    return [f"--workdir={build_folder.path}", f"-P{build_folder.path}", *build_folder.build.flags]


def command(build_folder: BuildFolder, step: str, *arguments: str, library: str | None = None) -> list[str]:
    work = f"--work={library or build_folder.build.library}"
    return [str(build_folder.tool.program), step, work, *options(build_folder), *arguments]


def analyse(build_folder: BuildFolder) -> None:
    for library, files in libraries(build_folder).items():
        build_folder.call(command(build_folder, "-i", *files, library=library))
    build_folder.call(command(build_folder, "-m", "-Wno-binding", build_folder.build.top))

from tlctwin.cli import main

main(prog_name="tlctwin")

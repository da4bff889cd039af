from bddeval.cli import main

main(prog_name="bddeval")

from bddeval.cli import main

main()

from kinekit.cli import main

main()

from hrasim.cli import main

main()

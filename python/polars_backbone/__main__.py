from polars_backbone._cli import main

main(prog_name="polars-backbone")

"""Makes up `baskets.csv`: each shopper buys for a meal or two, and often adds a staple."""

import random
from pathlib import Path

import polars as pl

MEALS = [
    ["pasta", "tomatoes", "basil", "parmesan", "olive oil", "red wine"],
    ["tortillas", "beans", "avocados", "limes", "chillies", "tomatoes"],
    ["rice", "tofu", "ginger", "soy sauce", "noodles", "chillies"],
    ["flour", "sugar", "butter", "eggs", "vanilla", "cocoa"],
    ["oats", "yoghurt", "honey", "berries", "coffee", "eggs"],
    ["crackers", "brie", "grapes", "olives", "red wine", "honey"],
]
STAPLES = ["milk", "bread", "bananas"]

chance, rows = random.Random(1), []
for basket in range(1, 601):
    wanted = [item for meal in chance.sample(MEALS, chance.choice([1, 1, 2])) for item in meal]
    bought = {item for item in wanted if chance.random() < 0.6} | {item for item in STAPLES if chance.random() < 0.4}
    rows += [(basket, item) for item in sorted(bought)]
pl.DataFrame(rows, ["basket", "item"], orient="row").write_csv(Path(__file__).with_name("baskets.csv"))

"""Limit orders around one price, and cancels of recent ones."""

from random import Random

CANCELS = 0.25


def commands(count):
    """(number, buys, contracts, cents), where 0 contracts cancels the order of that number."""
    random, made = Random(1), []
    for number in range(1, count + 1):
        earlier = made[-random.randint(1, min(len(made), 500))] if made else (0, 0, 0, 0)
        if random.random() < CANCELS and earlier[2]:
            made.append((earlier[0], earlier[1], 0, 0))
        else:
            buys = random.random() < 0.5
            cents = round(random.gauss(9995 if buys else 10_005, 15))
            made.append((number, buys, random.randint(1, 100), cents))
    return made

from random import Random

from onparity_core.values.deadlines import Deadlines
from onparity_core.values.times import NEVER


def test_deadlines_agree_with_a_sorted_dict():
    random, deadlines, plain = Random(1), Deadlines(), {}
    for _ in range(3000):
        name, time = f"N{random.randrange(30)}", random.randrange(20)
        if random.random() < 0.05:
            due = [each for each in sorted(plain, key=plain.get) if plain[each] <= time]
            assert deadlines.take_due(time) == due
            plain = {each: at for each, at in plain.items() if at > time}
        else:
            time = random.choice([time, time, NEVER])
            deadlines.set(name, time)
            plain.pop(name, None)
            plain |= {} if time == NEVER else {name: time}
        assert deadlines.first == min(plain.values(), default=NEVER)
        assert list(deadlines.by_name().items()) == list(plain.items())

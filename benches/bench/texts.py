"""Seeded texts to parse."""

import json
import random

WORDS = "amber birch cobalt delta ember fjord granite heron island juniper kestrel lagoon naïve".split()


def records(size: int) -> str:
    """JSON of about `size` bytes, like a service's answer: records with strings, numbers and lists."""
    dice, lines, length = random.Random(3), [], 0
    while length < size:
        record = {
            "id": dice.randrange(10**9),
            "name": " ".join(dice.choices(WORDS, k=dice.randint(1, 6))),
            "active": dice.random() < 0.5,
            "score": round(dice.uniform(-100, 100), 4),
            "tags": dice.choices(WORDS, k=dice.randint(0, 4)),
            "place": {
                "x": dice.randrange(1000),
                "y": dice.randrange(1000),
                "note": dice.choice([None, 'a "b"\n']),
            },
        }
        lines.append(json.dumps(record, ensure_ascii=False))
        length += len(lines[-1].encode()) + 2
    return "[" + ",\n".join(lines) + "]"


def expression(operators: int) -> str:
    return "b" + "".join(random.Random(4).choices(["+b", "*b", "^b"], k=operators))


def statements(count: int) -> str:
    """One compound statement of the built-in Pascal."""
    dice = random.Random(5)

    def value(depth: int) -> str:
        if depth == 0 or dice.random() < 0.3:
            return dice.choice([dice.choice(WORDS[:-1]), str(dice.randrange(1000)), "row[i]", "'text'"])
        form = dice.choice(["{} + {}", "{} * {}", "({} - {})", "max({}, {})", "{} div {}"])
        return form.format(value(depth - 1), value(depth - 1))

    def statement(depth: int) -> str:
        if depth == 0 or dice.random() < 0.5:
            return f"{dice.choice(WORDS[:-1])} := {value(3)}"
        forms = [
            "while {0} < 9 do {1}",
            "if {0} = 0 then begin {1} end else {2}",
            "begin {1}; {2} end",
            "for i := 1 to {0} do {1}",
        ]
        return dice.choice(forms).format(value(1), statement(depth - 1), statement(depth - 1))

    return "begin\n" + ";\n".join(statement(3) for _ in range(count)) + "\nend"

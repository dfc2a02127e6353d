"""Seeded texts to parse."""

import json
import random
import re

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


def java(size: int) -> str:
    """Classes of about `size` bytes together, with comments, generics, calls, loops and literals."""
    dice, classes = random.Random(6), ["package shop;\n\nimport java.util.*;\n"]

    def fill(forms: list[str], depth: int) -> str:
        parts = {
            "N": lambda: dice.choice(WORDS[:-1]),
            "D": lambda: str(dice.randrange(1000)),
            "V": lambda: fill(values if depth > 0 and dice.random() < 0.6 else values[:5], depth - 1),
            "S": lambda: fill(steps if depth > 0 and dice.random() < 0.5 else steps[:4], depth - 1),
        }
        return re.sub(r"@([NDVS])", lambda hole: parts[hole[1]](), dice.choice(forms))

    values = ["@N", "@D", '"@N @N"', "this.@N", "@N.size()", "@V + @V", "@V * @V", "@N[@V]", "(@V - @V)"]
    values += ["@N.get(@V)", "Math.max(@V, @V)", "new Item(@V)"]
    steps = ["@N = @V;", "int @N = @V;", "@N.add(@V);", "List<String> @N = new ArrayList<String>();"]
    steps += [
        "if (@V > @D) {\n            @S\n        } else {\n            @S\n        }",
        "for (int i = 0; i < @V; i++) {\n            @S // @N @N\n        }",
        "while (@N != null) {\n            @S\n            @S\n        }",
    ]
    method = "    /** The @N of a @N. */\n    public int @N(String @N, int @N) {\n"
    method += "        @S\n" * 4 + "        return @V;\n    }\n"
    while size > 0:
        classes.append(fill([f"class C{len(classes)} {{\n    private int @N = @D;\n\n{method * 5}}}\n"], 4))
        size -= len(classes[-1])
    return "\n".join(classes)

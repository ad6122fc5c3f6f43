"""Random methods that flip coins, with their true profile, and a harness that counts what a real JVM does in them.

Each statement has a line of its own. `§` marks where one starts: the JVM's copy counts there, and ours has nothing.
"""

import json
import random
import subprocess

RUNS = 40_000
DISCOUNT = 0.9
HARNESS = """
    static final java.util.SplittableRandom R = new java.util.SplittableRandom(7);
    static final java.util.BitSet MET = new java.util.BitSet();
    static double steps, price, discountedSteps, discountedPrice, worth;
    static class Trouble extends RuntimeException { Trouble() { super(null, null, false, false); } }
    static void s() { worth = steps++ == 0 ? 1 : worth * DISCOUNT; discountedSteps += worth; }
    static boolean coin(int line, double p) { return R.nextDouble() < p; }
    static int pick(int line) { double r = R.nextDouble(); return r < 0.5 ? 0 : r < 0.8 ? 1 : 2; }
    static Object maybe(double p) { return R.nextDouble() < p ? null : "x"; }
    static void work(int line, double cost, double p) {
        price += cost; discountedPrice += cost * worth;
        if (R.nextDouble() < p) throw new Trouble();
    }
    static void look(int line, Object x) { if (x == null) MET.set(line); }
    static void run(Runnable method) {
        var lines = new java.util.TreeMap<String, Integer>();
        double[] sums = new double[8];
        for (int i = 0; i < RUNS; i++) {
            MET.clear();
            steps = price = discountedSteps = discountedPrice = 0;
            try { method.run(); } catch (NullPointerException | Trouble e) { }
            MET.stream().forEach(line -> lines.merge("\\"" + line + "\\"", 1, Integer::sum));
            double[] got = {steps, discountedSteps, price, discountedPrice};
            for (int k = 0; k < 4; k++) { sums[2 * k] += got[k]; sums[2 * k + 1] += got[k] * got[k]; }
        }
        System.out.println("[" + lines.toString().replace('=', ':') + "," + java.util.Arrays.toString(sums) + "]");
    }
""".replace("RUNS", str(RUNS)).replace("DISCOUNT", str(DISCOUNT))


class Program:
    def __init__(self, seed, count, nulls):
        self.random, self.nulls = random.Random(seed), nulls
        self.lines, self.methods = ["class Coins {"], {}
        self.looks, self.dereferences = {}, {}  # by line: the number of the method
        for self.number in range(count):
            self.entries = self.methods[f"Coins.m{self.number}"] = []
            self.lines.append(f"static void m{self.number}() {{")
            self.lines.append("§Object x = null, y = null; §boolean flag = false;")
            self.block(0, False, 5)
            self.lines.append("}")

    def profile(self, costs):
        def kept(entries):
            left = [{key: value for key, value in each.items() if costs or key != "cost"} for each in entries]
            return [each for each in left if len(each) > 1]

        methods = {name: {"branches": kept(entries)} for name, entries in self.methods.items()}
        return json.dumps({"version": 1, "exceptions": "listed", "methods": methods})

    def source(self):
        return "\n".join(self.lines).replace("§", "") + "\nstatic class Trouble extends RuntimeException {}\n}\n"

    def run(self, jdk, folder):
        """Per method: in how many runs each line saw a null; and sums and sums of squares of four kinds of cost."""
        calls = "".join(f"run(Coins::m{number});" for number in range(len(self.methods)))
        main = f"public static void main(String[] arguments) {{ {calls} }}"
        (folder / "Coins.java").write_text("\n".join(self.lines).replace("§", "s(); ") + HARNESS + main + "}")
        command = [jdk.tool("java"), "-XX:MaxJavaStackTraceDepth=1", "-XX:TieredStopAtLevel=1", folder / "Coins.java"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    @property
    def line(self):
        return len(self.lines) + 1

    def coin(self, chances=(0.2, 0.5, 0.7)):
        chance = self.random.choice(chances)
        text = f"coin({len(self.entries)}, {chance})"
        self.entries.append({"when": text, "probability": chance})
        return text

    def block(self, depth, in_loop, length=None):
        for _ in range(length or self.random.randint(1, 3)):
            kinds = [self.work, self.jump] + [self.assign, self.assign, self.look, self.use] * self.nulls
            kinds += [self.branch, self.branch, self.loop, self.attempt, self.choose] if depth < 3 else []
            self.random.choice(kinds)(depth + 1, in_loop)

    def nest(self, depth, in_loop, *parts):
        """The parts, with a block between each two."""
        for part in parts[:-1]:
            self.lines.append(part)
            self.block(depth, in_loop)
        self.lines.append(parts[-1])

    def work(self, *_):
        cost, chance = self.random.choice((1, 2.5, 40)), self.random.choice((0, 0, 0.2))
        text = f"work({self.line}, {cost}, {chance})"
        self.entries.append({"when": text, "cost": cost} | ({"throws": {"Trouble": chance}} if chance else {}))
        self.lines.append(f"§{text};")

    def jump(self, _, in_loop):
        word = self.random.choice(["return", "throw new Trouble()"] + ["break", "continue"] * 2 * in_loop)
        self.lines.append(f"§if ({self.coin((0.1, 0.2))}) {{ §{word}; }}")

    def assign(self, depth, in_loop):
        forms = ["x = null", "x = new Object()", 'x = "a"', "x = y", "y = x", "y = null", 'y = "b"', "flag = true"]
        form = self.random.choice([*forms, "flag = x != null", "?", "?", "unknown"])
        if form == "unknown":
            self.lines.append("§x = maybe(0.3);")
            self.entries.append({"line": self.line, "probability": 0.3})
            self.nest(depth, in_loop, "§if (x == null) {", "}")
        else:
            self.lines.append(f'§x = {self.coin()} ? y : {self.coin()} ? null : "c";' if form == "?" else f"§{form};")

    def look(self, *_):
        self.looks[self.line] = self.number
        self.lines.append(f"§look({self.line}, x);")

    def use(self, *_):
        self.dereferences[self.line + 1] = self.number
        self.look()
        self.lines.append("§" + self.random.choice(["x.getClass();", "synchronized (x) { }", "x.equals(y);"]))
        if self.random.random() < 0.2:
            self.lines[-1] = "§java.util.Objects.requireNonNull(x);"
            del self.dereferences[self.line - 1]

    def branch(self, depth, in_loop):
        forms = ["@", "@ && @", "@ || !@"] + ["x == null", "null != x && @", "flag", "y != null"] * self.nulls
        first, *rest = self.random.choice(forms).split("@")
        condition = first + "".join(self.coin() + part for part in rest)
        self.nest(depth, in_loop, f"§if ({condition}) {{", *["} else {"] * self.random.randint(0, 1), "}")

    def loop(self, depth, _):
        coin = self.coin((0.3, 0.6))
        self.nest(depth, True, *self.random.choice([(f"§while ({coin}) {{", "}"), ("§do {", f"}} while ({coin});")]))

    def attempt(self, depth, in_loop):
        catch = f"}} catch ({self.random.choice(['NullPointerException', 'Trouble', 'Exception'])} e{depth}) {{ §"
        middle = self.random.choice([[catch], ["} finally {"], [catch, "} finally {"]])
        self.nest(depth, in_loop, "§try {", *middle, "}")

    def choose(self, depth, in_loop):
        self.entries.append({"when": f"pick({self.line})", "cases": {"0": 0.5, "1": 0.3, "default": 0.2}})
        self.nest(depth, in_loop, f"§switch (pick({self.line})) {{ case 0:", "§break; case 1:", "default:", "}")

"""Well-known models as a modeller would write them, on small data, against plain search."""

import random
from itertools import combinations, pairwise, permutations, product

import ilpc


def compiled(text, **values):
    model = ilpc.compile_string(text, values)
    assert model.check().status == "proved"
    return model


def matrix(rows, columns, most):
    draw = random.Random(rows * columns)
    return [[draw.randint(1, most) for _ in range(columns)] for _ in range(rows)]


def test_travelling_salesman():
    text = """
        import circuit
        set Towns; param miles[Towns, Towns]
        var next[Towns] in Towns
        circuit(next)
        minimize sum(miles[t, next[t]] for t in Towns)
    """
    miles = dict(zip(product("ABCDE", repeat=2), matrix(1, 25, 20)[0], strict=True))
    tours = ("A" + "".join(order) + "A" for order in permutations("BCDE"))
    best = min(sum(map(miles.get, pairwise(tour))) for tour in tours)
    assert compiled(text, miles=miles).solve().objective == best


def test_warehouse():
    text = """
        param stores; param sites; param cost[1..stores, 1..sites]
        var from[1..stores] in 1..sites; var open[1..sites] binary
        open[from[s]] for s in 1..stores
        sum(from[s] = w for s in 1..stores) <= 2 for w in 1..sites
        minimize 9*sum(open[w] for w in 1..sites) + sum(cost[s, from[s]] for s in 1..stores)
    """
    cost = matrix(4, 3, 20)
    plans = (p for p in product(range(3), repeat=4) if max(map(p.count, p)) <= 2)
    best = min(9 * len(set(p)) + sum(map(list.__getitem__, cost, p)) for p in plans)
    assert compiled(text, cost=cost).solve().objective == best


def test_stable_marriage():
    text = """
        import inverse
        param n; param his[1..n, 1..n]; param hers[1..n, 1..n]
        var wife[1..n], husband[1..n] in 1..n
        inverse(wife, husband)
        his[m, w] < his[m, wife[m]] -> hers[w, husband[w]] < hers[w, m] for m in 1..n, w in 1..n
    """
    his = [[(w - m) % 4 for w in range(4)] for m in range(4)]
    hers = [[(m - w - 1) % 4 for m in range(4)] for w in range(4)]
    stable = sum(
        not any(
            his[m][w] < his[m][wife[m]] and hers[w][m] < hers[w][wife.index(w)]
            for m, w in product(range(4), repeat=2)
        )
        for wife in permutations(range(4))
    )
    assert compiled(text, his=his, hers=hers).count() == stable > 1


def test_quasigroup():
    text = """
        import all_different
        set N = 0..2; var q[N, N] in N
        all_different(q[i, j] for j in N) and all_different(q[j, i] for j in N) for i in N
        q[i, q[j, i]] = q[q[i, j], i] for i in N, j in N
    """
    squares = product(permutations(range(3)), repeat=3)
    expected = sum(
        all(len(set(column)) == 3 for column in zip(*q, strict=True))
        and all(q[i][q[j][i]] == q[q[i][j]][i] for i, j in product(range(3), repeat=2))
        for q in squares
    )
    assert compiled(text).count() == expected > 0


def test_golomb_ruler():
    text = """
        import all_different
        param m; var mark[1..m] in 0..m^2 div 2
        mark[1] = 0 and forall(mark[i] < mark[i+1] for i in 1..m-1)
        all_different(mark[j] - mark[i] for i in 1..m, j in i+1..m)
    """
    rulers = ((0, *marks) for marks in combinations(range(1, 9), 3))
    expected = sum(len({b - a for a, b in combinations(ruler, 2)}) == 6 for ruler in rulers)
    assert compiled(text, m=4).count() == expected > 0


def test_nurse_rostering():
    text = """
        import regular
        set Shifts = {"work", "off"}; param delta[1..3, Shifts] = [[2, 1], [3, 1], [0, 1]]
        var shift[1..2, 1..4] in Shifts
        exists(shift[i, d] = "work" for i in 1..2) for d in 1..4
        regular([shift[i, d] for d in 1..4], delta, 1, 1..3) for i in 1..2
    """
    weeks = [week for week in map("".join, product("wo", repeat=4)) if "www" not in week]
    expected = sum(("o", "o") not in zip(*pair, strict=True) for pair in product(weeks, repeat=2))
    assert compiled(text).count() == expected


def test_project_scheduling():
    text = """
        import cumulative
        set Tasks; set Before of (Tasks, Tasks); param time[Tasks]; param crew[Tasks]
        var start[Tasks] in 0..4
        start[a] + time[a] <= start[b] for (a, b) in Before
        cumulative(start, time, crew, 3)
        minimize max(start[t] + time[t] for t in Tasks)
    """
    time, crew = {"dig": 2, "wall": 1, "wire": 2}, {"dig": 2, "wall": 1, "wire": 2}
    plans = (dict(zip(time, starts, strict=True)) for starts in product(range(5), repeat=3))
    ends = [
        max(plan[t] + time[t] for t in time)
        for plan in plans
        if plan["dig"] + time["dig"] <= plan["wall"]
        and all(sum(crew[t] for t in time if 0 <= at - plan[t] < time[t]) <= 3 for at in range(7))
    ]
    model = compiled(text, time=time, crew=crew, Before={("dig", "wall")})
    assert (model.count(), model.solve().objective) == (len(ends), min(ends))

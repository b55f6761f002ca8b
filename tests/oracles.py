"""The three simulators in plain Python, written straight from the models and for clarity alone."""

import math


def project_starts(project, order, durations):
    """A clock that moves from one finish or release to the next. At each, go down the list."""
    jobs = {job.id: job for job in project.jobs}
    duration, capacities, start = dict(zip(project.ids, durations)), list(project.capacities.values()), {}
    order, waits = (order["order"], order["wait"]) if isinstance(order, dict) else (order, [0] * len(order))
    waits = range(len(order)) if project.policy == "activity" else waits

    def release(job):
        links = jobs[job].links or [(before, "FS", 0) for before in jobs[job].predecessors]
        times = [
            start.get(before, math.inf)
            + (kind[0] == "F") * duration[before]
            + lag
            - (kind[1] == "F") * duration[job]
            for before, kind, lag in links
        ]
        return max([0, *times])

    def fits(job, now):
        running = [jobs[other] for other in start if start[other] + duration[other] > now]
        return all(
            jobs[job].needs[k] + sum(other.needs[k] for other in running) <= capacity + 1e-9
            for k, capacity in enumerate(capacities)
        )

    now = 0.0
    while True:
        for job, wait in zip(order, waits):
            if job in start or not all(other in start for other in order[:wait]):
                continue
            is_free = project.has_links and project.policy == "resource" and not any(jobs[job].needs)
            if is_free and release(job) < math.inf:
                start[job] = release(job)
            elif release(job) <= now and fits(job, now):
                start[job] = now
        if len(start) == len(order):
            return start
        events = [start[job] + duration[job] if job in start else release(job) for job in order]
        now = min(time for time in events if time > now)


def project_makespan(project, order, durations):
    start = project_starts(project, order, durations)
    return max(start[job] + duration for job, duration in zip(project.ids, durations))


def _expected_given_age(specialty, age):
    if age <= 0 or specialty.deviation == 0:
        return max(specialty.mean, age)
    variance = math.log(1 + (specialty.deviation / specialty.mean) ** 2)
    mu, scale = math.log(specialty.mean) - variance / 2, math.sqrt(2 * variance)
    longer = math.erfc((math.log(age) - mu) / scale)
    return specialty.mean * math.erfc((math.log(age) - mu - variance) / scale) / longer


def _surgery_day(surgery, blocks, plan, durations, emergencies):
    """Event by event, with real queues. Returns the minutes of waiting, overtime and idleness."""
    kinds = {s.name: s for s in surgery.hospital.specialties}
    kind = {block.number: kinds[block.specialty] for block in blocks}
    rooms, arrivals = sorted(kind), sorted(emergencies)
    electives = {room: list(zip(plan.get(room, []), durations[room])) for room in rooms}
    shared = []
    queue = {room: [] if surgery.published else shared for room in rooms}
    first = min((block.start for block in blocks if block.start is not None), default=0)
    opens = {block.number: 0 if block.start is None else block.start - first for block in blocks}
    ends = {
        block.number: opens[block.number] + (block.length or surgery.hospital.day_length) for block in blocks
    }
    electives = {room: [(due + opens[room], minutes) for due, minutes in electives[room]] for room in rooms}
    began, free = dict.fromkeys(rooms, 0.0), dict(opens)
    now = waiting = worked = 0.0

    def operate(room, due, minutes):
        nonlocal waiting, worked
        began[room], free[room] = now, now + minutes
        waiting, worked = waiting + now - due, worked + minutes

    while True:
        for room in rooms:
            taken = [case for case in queue[room] if case[0] < ends[room] or ends[room] == max(ends.values())]
            if free[room] <= now and taken:
                queue[room].remove(taken[0])
                operate(room, *taken[0])
        while arrivals and arrivals[0][0] <= now:
            open_rooms = [room for room in rooms if now < ends[room] or ends[room] == max(ends.values())]
            if idle := [room for room in open_rooms if free[room] <= now]:
                operate(min(idle, key=lambda r: len(electives[r]) * kind[r].mean), *arrivals.pop(0))
            else:
                room = min(open_rooms, key=lambda r: _expected_given_age(kind[r], now - began[r]))
                queue[room].append(arrivals.pop(0))
        for room in rooms:
            if free[room] <= now and electives[room] and electives[room][0][0] <= now:
                operate(room, *electives[room].pop(0))
        events = [*free.values(), *(left[0][0] for left in [arrivals, *electives.values()] if left)]
        if not (later := [time for time in events if time > now]):
            break
        now = min(later)
    overtime = sum(max(free[room] - ends[room], 0) for room in rooms)
    return waiting, overtime, sum(ends.values()) - sum(opens.values()) + overtime - worked


def surgery_cost(surgery, plan, scenario):
    """With the competition's prices."""
    hospital = surgery.hospital
    cost = 585 * (sum(len(s.patients) for s in hospital.specialties) - sum(map(len, plan.values())))
    for day in surgery.days:
        blocks = [block for block in hospital.blocks if block.day == day]
        emergencies = scenario["emergencies"].get(day, [])
        waiting, overtime, idle = _surgery_day(surgery, blocks, plan, scenario["durations"], emergencies)
        cost += 5.2 * waiting + 26 * overtime
        cost += idle + 17.33 * len(blocks) if surgery.published else idle * 26 * 2 / 3
    return cost


def routing_cost(routing, routes, scenario):
    stops, index = routing.stops, {stop.id: i for i, stop in enumerate(routing.stops)}

    def distance(a, b):
        return math.hypot(stops[a].x - stops[b].x, stops[a].y - stops[b].y)

    routed = {index[customer] for route in routes for customer in route}
    cost = sum(2 * distance(0, c) for c in range(1, len(stops)) if c not in routed)
    for route in routes:
        here, time, load = 0, stops[0].opens, routing.capacity
        for c in (index[customer] for customer in route):
            cost += distance(here, c)
            time += scenario["travel"][here][c]
            here, demand = c, scenario["demand"][c]
            if time > stops[c].closes:
                cost += 2 * distance(0, c)
                continue
            if load < demand:
                cost += 2 * distance(0, c)
                load = max(0, load + routing.capacity - demand)
            else:
                load -= demand
            time = max(time, stops[c].opens) + stops[c].service
        cost += distance(here, 0)
    return cost


def cost(problem, solution, scenario):
    oracle = {"Project": project_makespan, "Surgery": surgery_cost, "Routing": routing_cost}
    return oracle[type(problem).__name__](problem, solution, scenario)

from hrasim.analyses.stage import Demand, Stage


def _demand(size):
    def cost(samples, breadth):
        return size.sampling_cost(size.instructions, samples)

    return Demand(cost, samples=10_000, fewest_samples=1000)


def _arguments(run, allotment):
    return {"samples": run.draws_for(allotment.samples), **run.sampling}


STAGE = Stage("the spreads", _demand, _arguments)

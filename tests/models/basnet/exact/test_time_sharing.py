from types import SimpleNamespace

from sourcebench.models.basnet.exact.time_sharing import turns


def test_limits_that_always_time_out_use_all_of_the_time():
    run = SimpleNamespace(seconds_left=100.0, done=False)
    table = SimpleNamespace(open_limits=lambda: [1, 2, 3, 4, 5], is_closed=lambda limit: False)
    for limit, seconds in filter(None, turns(run, table, workers=1)):
        run.seconds_left -= seconds if limit > 2 else min(seconds, 1.0)
        run.done = run.seconds_left <= 0
    assert run.done

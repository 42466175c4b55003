"""Tunes `mga` with Optuna on training instances, then tests the result on other instances."""

import argparse
from pathlib import Path

import optuna

import sourcebench
from sourcebench import Family, SolverConfig
from sourcebench.reports import summary

SIZES = {"suppliers": 12, "items": 6}
TRAINING = Family("basnet", SIZES, seeds=[1, 2, 3])
TEST = Family("basnet", SIZES, seeds=[101, 102, 103])
EVALUATIONS = 300


def tune(trials: int, folder: Path) -> optuna.Study:
    def mean_ratio(trial: optuna.Trial) -> float:
        options = {
            "mutation": trial.suggest_float("mutation", 0.01, 0.5, log=True),
            "survivors": trial.suggest_int("survivors", 1, 10),
        }
        result = sourcebench.bench(
            TRAINING,
            "mga",
            options=options,
            seeds=range(3),
            evaluations=EVALUATIONS,
            output=folder,  # a repeated study reuses its finished runs
            report=False,
        )
        if result.failures:
            raise RuntimeError(result.failures[0].failure)
        return result.to_frame()["hypervolume_ratio"].mean()

    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=0))
    study.enqueue_trial({"mutation": 0.1, "survivors": 4})  # the defaults
    study.optimize(mean_ratio, n_trials=trials)
    return study


def compare_with_defaults(options: dict, folder: Path) -> sourcebench.BenchResult:
    solvers = {"default": "mga", "tuned": SolverConfig("mga", options=options)}
    return sourcebench.bench(
        TEST, solvers, seeds=range(100, 110), evaluations=EVALUATIONS, output=folder
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=30)
    parser.add_argument("--output", type=Path, default=Path("tuning"))
    arguments = parser.parse_args()
    best = tune(arguments.trials, arguments.output / "training").best_params
    print("Best on the training instances:", best)
    print(summary(compare_with_defaults(best, arguments.output / "test")))

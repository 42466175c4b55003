import pytest

from sourcebench.models.mip.settings_trial import DEFAULT, PLAIN, SettingsTrial, work_of


@pytest.mark.parametrize("coefficients", [100, 10**6])
@pytest.mark.parametrize("quicker", [PLAIN, DEFAULT])
def test_the_quicker_setting_gets_nearly_all_solves(coefficients, quicker):
    trial, total = SettingsTrial(coefficients), 0.0
    for _ in range(500):
        setting = trial.choose()
        total += trial.record(setting, {setting: 500 if setting == quicker else 20_000})
    assert total < 1.5 * 500 * work_of(quicker, 500)

import highspy
import pytest
from solving import run_solver

from sourcebench.data.formats.linear_models import write_model
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.models.tender.program import TenderProgram


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_subproblem_has_the_cost_of_its_point(suffix, tmp_path):
    instance, path = TenderInstance.sample(), tmp_path / f"model.{suffix}"
    cost, count = run_solver(instance, "highs").points[-1].values
    write_model(instance.formulation({"max_suppliers": str(count)}), path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(cost)


def test_a_mip_start_has_the_values_of_its_orders():
    content = TenderInstance.sample().file_content() | {"required": ["S3"]}
    content["rebates"] = [{"supplier": "S1", "from_spend": 300, "rate": 0.3}]
    instance = TenderInstance.from_document(content)
    program = TenderProgram(instance).for_regions()
    for point in run_solver(instance, "highs").points:
        quantities = instance.as_array(point.solution)
        totals = program.rows @ program.start(quantities)
        assert totals == pytest.approx(instance.scaling.totals_of(quantities))

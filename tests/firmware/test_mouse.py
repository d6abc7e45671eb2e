import pytest

import kinekit
from boards import with_text
from kinekit.workflows.building import checked_controller, project_events
from kinekit_fw import protocol


def test_the_next_dwell_is_given_the_number_of_its_command(project):
    project = with_text(project, 'nod = "next_dwell: Right_Click"\ntilt_left = "next_dwell:click"\n')
    control = checked_controller(project, project_events(project))
    chosen = [control["commands"][row[3]][0] for row in control["commands"] if row[1] == protocol.POINTER_MODE]
    assert chosen == ["right_click", "click"] and control["pointer"]
    assert len({tuple(row[-1]) for row in control["commands"]}) == len(control["commands"])


@pytest.mark.parametrize("action", ["next_dwell", "next_dwell:a", "next_dwell:next_dwell:click"])
def test_a_dwell_can_only_work_the_buttons(project, action):
    with pytest.raises(kinekit.DataError, match="an action of the mouse's buttons"):
        with_text(project, f'nod = "{action}"\n')

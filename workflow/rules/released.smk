# Version 0.1.0 had a numbered rule for every six figures. Scripts can still name those.

for first in range(6, PLAN.figures, 6):

    rule:
        name:
            f"draw_figures_{first // 6 + 1}"
        input:
            list(PLAN.plan.publications["figures"].files),

from dataclasses import dataclass
from functools import partial

from rqm_dialect._kernel import StepList
from rqm_dialect.errors import PipelineError, RqmError
from rqm_dialect.mapping.constraints import site_of
from rqm_dialect.pass_manager.composite import Group, parts_for, side_by_side
from rqm_dialect.pass_manager.context import PassContext
from rqm_dialect.pass_manager.placement import Form


@dataclass(frozen=True)
class FormsGroup(Group):
    """Runs each of its passes on the block, and keeps every result for `rqm-route` to choose from.

    The smallest form of a circuit is often not the best to route. The block itself stays as it is.
    With `from-smallest`, the passes start from the form so far that has the fewest CX. A result
    with the same counts as an earlier one is left out, and so is that of a pass that fails.
    """

    name = "forms"

    from_smallest: bool = False

    def is_local(self) -> bool:
        return True

    def transform(self, steps: StepList, context: PassContext) -> StepList:
        site = site_of(self.name, context, is_placed=False)
        known = {form.steps.count(): form for own in site.forms for form in own if form.paths}
        earlier, found, source = site.forms, list[Form](), Form(steps)
        if self.from_smallest and earlier:
            *earlier, found = map(list, earlier)
            source = min(known.values(), key=lambda form: form.steps.count_cx(), default=source)
        pairs = zip(self.passes, parts_for(self.passes, context))
        members = [(each, part) for each, part in pairs if each.is_candidate(source.steps, context)]
        parts = [part for _, part in members]
        tasks = [partial(each.on, source.steps) for each, _ in members]
        size = len(steps) if super().is_local() else 0
        for result, part in zip(side_by_side(tasks, parts, size), parts):
            if part.log.site and part.log.site.layout:
                raise PipelineError(f"the passes of {self.name}(...) must not lay the block out")
            if result is steps and not site.forms:
                found.append(Form(steps))
            elif not isinstance(result, RqmError) and result.count() not in known:
                known[result.count()] = form = Form(result, [*source.paths, part.path])
                found.append(form)
        context.log.adopt(None, [part.log for part in parts])
        context.log.site = site._replace(forms=[*earlier, found])
        return steps

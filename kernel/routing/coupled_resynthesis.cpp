#include "routing/coupled_resynthesis.hpp"

#include <algorithm>

#include "algebra/clifford.hpp"
#include "passes/resynthesis/windows.hpp"
#include "routing/coupled_planner.hpp"
#include "steps/counting.hpp"
#include "steps/writer.hpp"

namespace rqm {
namespace {

// A long window is planned in stretches, with at most this many CX for each wire. It is empirical.
constexpr std::size_t LENGTH = 8;

Links links_of(const StepList& window) {
  Links links;
  for (const Step& step : window) {
    const std::array link{std::min(step.on[0], step.on[1]), std::max(step.on[0], step.on[1])};
    if (step.is(Kind::CX) && std::ranges::find(links, link) == links.end()) {
      links.push_back(link);
    }
  }
  return links;
}

std::optional<StepList> shortened(const StepList& stretch, const Links& links, std::size_t beam) {
  std::size_t count = count_cx(stretch);
  std::optional<StepList> best;
  for (const bool backwards : {false, true}) {
    if (count <= std::max<std::size_t>(links_of(stretch).size(), 2)) {
      break;
    }
    const PauliGraph graph(backwards ? mirrored(stretch) : stretch);
    // With this many rotations, the gates between the CX are arbitrary, and no CX can go.
    if (graph.paulis().size() > (3 * count) + (3 * std::size_t{stretch.width()})) {
      break;
    }
    if (const std::optional<Plan> found = plan_on_links(graph, links, count - 1, beam)) {
      best = backwards ? mirrored(graph.realize(*found)) : graph.realize(*found);
      count = count_cx(*best);
    }
  }
  return best;
}

std::optional<StepList> improved(const StepList& window, std::size_t beam) {
  const Links links = links_of(window);
  Writer writer(window);
  PieceCache pieces;
  bool changed = false;
  for (Index next = 0; next < window.size();) {
    std::vector<Step> steps;
    std::size_t entanglers = 0;
    // One more gate adds three rotations at the most.
    for (std::size_t rotations = 0; next < window.size() && entanglers < LENGTH * window.width() &&
                                    rotations + 3 <= MOST_COUPLED_ROTATIONS;) {
      const Step& step = steps.emplace_back(window[next++]);
      entanglers += step.is(Kind::CX) ? 1 : 0;
      rotations += step.is(Kind::ROTATION) ? 1 : 0;
      if (step.is(Kind::QUATERNION)) {
        for (const Piece& piece : pieces(step.q())) {
          rotations += piece.action ? 0 : 1;
        }
      }
    }
    const StepList stretch = window.window(std::move(steps), window.width());
    const std::optional<StepList> better = shortened(stretch, links, beam);
    changed = changed || better.has_value();
    writer.push(better.value_or(stretch), window.numbers());
  }
  return changed ? std::optional(writer.finish()) : std::nullopt;
}

}  // namespace

StepList resynthesize_on_links(const StepList& steps, Wire width, std::size_t beam) {
  require(width >= 2 && width <= MOST_COUPLED_WIRES && beam >= 1 && beam <= 4096,
          "the width of a window or of the beam is out of range");
  return improve_windows(steps, width, steps.size() * beam,
                         [&](const StepList& window) { return improved(window, beam); });
}

}  // namespace rqm

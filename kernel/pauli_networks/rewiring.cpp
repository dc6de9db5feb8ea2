#include "pauli_networks/rewiring.hpp"

#include <algorithm>
#include <limits>

#include "support/small_vector.hpp"

namespace rqm {
namespace {

// How many nodes of a wire are considered in each direction from the middle.
constexpr int REACH = 32;
constexpr double NEVER = std::numeric_limits<double>::infinity();
// The constants below are empirical. This share of steps allows paths of five gates, which are slow
// to find, in place of four.
constexpr double THOROUGH = 0.15;
// In a search for depth, the probability that a path may have one more gate than the subcircuit.
constexpr double GROWTH = 0.7;
constexpr double GATE_COST = 0.2;
constexpr double SCALE = 4;

}  // namespace

void Rewirer::step(double temperature) {
  const std::size_t longest = random_.chance(THOROUGH) ? 5 : 4;
  if (!choose_subcircuit(longest - 1 + random_.below(3))) {
    return;
  }
  const three::Paths::Vertex goal = paths_->vertex_of(translate());
  const bool grows = cx_count_ < longest && random_.chance(temperature);
  const std::size_t most = grows ? cx_count_ + 1 : std::min(longest, cx_count_);
  for (std::size_t length = grows ? most : paths_->distance(goal); length <= most; ++length) {
    if (find_path(goal, length)) {
      replace();
      return;
    }
  }
}

void Rewirer::step_for_depth(double temperature) {
  for_depth_ = true;
  const std::size_t longest = random_.chance(THOROUGH) ? 5 : 4;
  if (!choose_subcircuit(2 + random_.below(longest - 1))) {
    return;
  }
  const three::Paths::Vertex goal = paths_->vertex_of(translate());
  find_chains();
  SmallVector<three::Gate, three::LONGEST_PATH> old;
  for (const Member& member : members_) {
    if (member.node->is_two_qubit()) {
      old.push_back(member.gate);
    }
  }
  const double chance = random_.fraction();
  const double threshold = std::max(2 * temperature, 1e-9) * chance / random_.fraction();
  const double allowed = depth_cost({old.begin(), old.end()}) + threshold;
  const std::size_t most = std::min(longest, cx_count_ + (random_.chance(GROWTH) ? 1 : 0));
  for (std::size_t length = paths_->distance(goal); length <= most; ++length) {
    if (find_path(goal, length) && depth_cost(std::span(path_.gates).first(length)) <= allowed) {
      replace();
      return;
    }
  }
}

bool Rewirer::is_taken(std::size_t side, Index place) const {
  const Index bit = place + REACH - middles_[side];
  return bit < WORD_BITS && (taken_[side] & bit_in_word(bit)) != 0;
}

// Reads `heads_` and `tails_` from the nearest two-qubit gates outside the subcircuit.
void Rewirer::find_chains() {
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& nodes = network_.by_wire[wires_[side]];
    const auto is_skipped = [&](Index place) {
      return !nodes[place].is_two_qubit() || is_taken(side, place);
    };
    Index before = middles_[side];
    while (before > 0 && is_skipped(before - 1)) {
      --before;
    }
    Index after = middles_[side];
    while (after < nodes.size() && is_skipped(after)) {
      ++after;
    }
    heads_[side] = before > 0 ? Chain{nodes[before - 1].head, nodes[before - 1].pauli} : Chain();
    tails_[side] = after < nodes.size() ? Chain{nodes[after].tail, nodes[after].pauli} : Chain();
  }
}

std::uint16_t Rewirer::extend(Chains& chains, const three::Gate& gate) const {
  return rqm::extend(chains[gate.wires[0]], pauli_of(gate.vectors[0]), chains[gate.wires[1]],
                     pauli_of(gate.vectors[1]));
}

// The cost of these n gates in place of the subcircuit is GATE_COST n + Σ f(slack), summed over the
// longest chain that enters by each wire and the longest that leaves by each. Here
// slack = (depth - length) / SCALE, and f(s) = 1 / (1 + s)² for s > 0, and else its tangent 1 - 2s.
double Rewirer::depth_cost(std::span<const three::Gate> gates) const {
  std::array heads = heads_;
  std::array tails = tails_;
  for (std::size_t place = 0; place < gates.size(); ++place) {
    extend(heads, gates[place]);
    extend(tails, gates[gates.size() - 1 - place]);
  }
  const auto joined = [](const Chain& head, const Chain& tail) {
    return head.before(tail.pauli) + tail.length;
  };
  double sum = GATE_COST * static_cast<double>(gates.size());
  for (std::size_t side = 0; side < 3; ++side) {
    for (const int length :
         {joined(heads[side], tails_[side]), joined(heads_[side], tails[side])}) {
      const double slack = (static_cast<double>(network_.depth) - length) / SCALE;
      sum += slack > 0 ? 1 / ((1 + slack) * (1 + slack)) : 1 - (2 * slack);
    }
  }
  return sum;
}

bool Rewirer::choose_subcircuit(std::size_t count) {
  const auto& by_wire = network_.by_wire;
  // Of two random wires the one with more gates is likelier, to sample gates more evenly.
  const std::vector<Node>& one = by_wire[random_.below(by_wire.size())];
  const std::vector<Node>& other = by_wire[random_.below(by_wire.size())];
  std::size_t place = random_.below(one.size() + other.size());
  const std::vector<Node>& nodes = place < one.size() ? one : other;
  place -= place < one.size() ? 0 : one.size();
  while (place < nodes.size() && !nodes[place].is_two_qubit()) {
    ++place;
  }
  if (place >= nodes.size()) {
    return false;
  }
  const Node& seed = nodes[place];
  // The third wire is the partner in a nearby two-qubit gate, or else a random one.
  const std::size_t direction = random_.chance(0.5) ? 1 : ~std::size_t{0};
  std::size_t near = place + direction;
  while (near < nodes.size() &&
         (!nodes[near].is_two_qubit() || nodes[near].partner == seed.partner ||
          (nodes[near].pauli == seed.pauli && random_.chance(0.4)))) {
    near += direction;
  }
  wires_ = {seed.wire, seed.partner,
            near < nodes.size() ? nodes[near].partner
                                : static_cast<std::uint8_t>(random_.below(by_wire.size()))};
  if (wires_[2] == wires_[0] || wires_[2] == wires_[1]) {
    return false;
  }
  time_ = seed.time;
  middles_[0] = static_cast<Index>(place);
  for (const std::size_t side : {1U, 2U}) {
    const std::vector<Node>& own = by_wire[wires_[side]];
    middles_[side] =
        static_cast<Index>(std::ranges::lower_bound(own, time_, {}, &Node::time) - own.begin());
  }

  members_.clear();
  taken_ = {};
  cx_count_ = collect<-1>(direction == 1 ? random_.below(count - 1) : 1 + random_.below(count - 1));
  std::ranges::reverse(members_);
  cx_count_ += collect<1>(count - cx_count_);
  return cx_count_ > 1;
}

// Adds the gates before or after the middle that can be commuted to it, nearest first, until `most`
// are two-qubit gates. Returns how many are. A wire is closed, at distance `NEVER`, once it has
// skipped gates with two different Paulis, since nothing commutes with both.
template <int DIRECTION>
std::size_t Rewirer::collect(std::size_t most) {
  struct Cursor {
    const Node* nodes;
    int place;
    int end;
    double distance;
    // The Pauli of the gates that have been skipped on this wire, if any have.
    const PauliBits* skipped;

    void look() { distance = place == end ? NEVER : DIRECTION * nodes[place].time; }
    [[nodiscard]] bool commutes_with(const PauliBits& pauli) const {
      return skipped == nullptr || *skipped == pauli;
    }
    void advance() {
      place += DIRECTION;
      look();
    }
    void skip() {
      const PauliBits& pauli = nodes[place].pauli;
      const bool open = commutes_with(pauli);
      skipped = &pauli;
      advance();
      distance = open ? distance : NEVER;
    }
  };
  std::array<Cursor, 3> cursors{};
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& nodes = network_.by_wire[wires_[side]];
    const auto middle = static_cast<int>(middles_[side]);
    cursors[side] = {nodes.data(), DIRECTION > 0 ? middle : middle - 1,
                     DIRECTION > 0 ? std::min(middle + REACH, static_cast<int>(nodes.size()))
                                   : std::max(middle - REACH, 0) - 1,
                     0, nullptr};
    cursors[side].look();
  }
  const std::size_t first = members_.size();
  std::size_t count = 0;
  while (count < most && members_.size() < MOST_GATES) {
    std::uint8_t side = cursors[1].distance < cursors[0].distance ? 1 : 0;
    side = cursors[2].distance < cursors[side].distance ? 2 : side;
    Cursor& own = cursors[side];
    if (cursors[(side + 1) % 3].distance == NEVER && cursors[(side + 2) % 3].distance == NEVER) {
      break;
    }
    const Node& node = own.nodes[own.place];
    const auto place = static_cast<Index>(own.place);
    if (!node.is_two_qubit()) {
      if (own.commutes_with(node.pauli)) {
        members_.push_back({{{side, side}, {}}, &node, {place, place}});
        own.advance();
      } else {
        own.distance = NEVER;
      }
      continue;
    }
    const auto far =
        static_cast<std::uint8_t>(std::ranges::find(wires_, node.partner) - wires_.begin());
    if (far == 3 || cursors[far].distance == NEVER) {
      own.skip();
    } else if (own.commutes_with(node.pauli) && cursors[far].commutes_with(node.partner_pauli)) {
      members_.push_back(
          {{{side, far}, {}}, &node, {place, static_cast<Index>(cursors[far].place)}});
      ++count;
      own.advance();
      cursors[far].advance();
    } else {
      own.skip();
      cursors[far].skip();
    }
  }
  drop_outer_rotations(first);
  return count;
}

// Drops each rotation, from the member `first` on, that commutes with all the members beyond it on
// its wire, since it can stay where it is. The remaining members are marked in `taken_`.
void Rewirer::drop_outer_rotations(std::size_t first) {
  std::array<const PauliBits*, 3> outer{};
  std::array<bool, 3> mixed{};
  for (std::size_t index = members_.size(); index-- > first;) {
    Member& member = members_[index];
    const std::size_t own = member.gate.wires[0];
    if (!member.node->is_two_qubit() && !mixed[own] &&
        (outer[own] == nullptr || *outer[own] == member.node->pauli)) {
      member.node = nullptr;
      continue;
    }
    for (std::size_t end = 0; end < (member.node->is_two_qubit() ? 2 : 1); ++end) {
      const std::size_t side = member.gate.wires[end];
      const PauliBits& pauli = end == 0 ? member.node->pauli : member.node->partner_pauli;
      mixed[side] = mixed[side] || (outer[side] != nullptr && *outer[side] != pauli);
      outer[side] = &pauli;
      taken_[side] |= bit_in_word(member.places[end] + REACH - middles_[side]);
    }
  }
  std::erase_if(members_, [](const Member& member) { return member.node == nullptr; });
}

// A wire's frame just before the subcircuit, from the last two different Paulis on it.
WireFrame Rewirer::frame_before(std::size_t side) const {
  const std::vector<Node>& nodes = network_.by_wire[wires_[side]];
  const PauliBits* last = nullptr;
  PauliBits gained;
  for (Index place = middles_[side]; place-- > 0;) {
    if (is_taken(side, place)) {
      continue;
    }
    if (last != nullptr && nodes[place].pauli != *last) {
      return {nodes[place].pauli ^ gained, *last};
    }
    last = &nodes[place].pauli;
    gained = gained ^ nodes[place].partner_pauli;
  }
  const WireFrame input = WireFrame::at_input(wires_[side]);
  return last == nullptr ? input
                         : WireFrame{(input.x == *last ? input.z : input.x) ^ gained, *last};
}

// Writes the members as vectors in the basis `inputs_`, sets the constraints, and returns the goal.
three::Frame Rewirer::translate() {
  for (std::size_t side = 0; side < 3; ++side) {
    inputs_[side] = frame_before(side);
  }
  std::array<WireFrame, 3> frames = inputs_;
  three::Frame frame;
  const auto vector_of = [&](std::size_t side, const PauliBits& pauli) {
    const auto [x, z] = frame.on[side];
    return static_cast<three::Vector>((pauli == frames[side].z ? 0 : x) ^
                                      (pauli == frames[side].x ? 0 : z));
  };
  rotations_.clear();
  constraints_ = {0, frame.vectors_on(0) | frame.vectors_on(1) | frame.vectors_on(2), 0};
  for (Member& member : members_) {
    const auto [a, b] = member.gate.wires;
    const Node& node = *member.node;
    const three::Vector vector = vector_of(a, node.pauli);
    if (node.is_two_qubit()) {
      member.gate.vectors = {vector, vector_of(b, node.partner_pauli)};
      frame.apply(member.gate);
      frames[a].apply(node.pauli, node.partner_pauli);
      frames[b].apply(node.partner_pauli, node.pauli);
      constraints_.original |= frame.vectors_on(a) | frame.vectors_on(b);
      continue;
    }
    rotations_.push_back({node.rotation, vector, 0});
    constraints_.needed |= bit_in_word(vector);
  }
  for (unsigned side = 0; side < 3; ++side) {
    const bool joined = coupling_.connects(wires_[(side + 1) % 3], wires_[(side + 2) % 3]);
    constraints_.forbidden |= joined ? 0 : 1U << side;
  }
  return frame;
}

// Each rotation goes to the first frame that has its vector, after those that it must follow.
bool Rewirer::find_path(three::Paths::Vertex goal, std::size_t length) {
  if (!paths_->find(goal, length, constraints_, random_, path_)) {
    return false;
  }
  std::array<three::Vectors, three::LONGEST_PATH + 1> vectors{};
  three::Frame frame;
  for (std::size_t place = 0; place <= length; ++place) {
    vectors[place] = frame.vectors_on(0) | frame.vectors_on(1) | frame.vectors_on(2);
    if (place < length) {
      frame.apply(path_.gates[place]);
    }
  }
  for (std::size_t index = 0; index < rotations_.size(); ++index) {
    Rotation& rotation = rotations_[index];
    rotation.place = 0;
    for (const Rotation& earlier : std::span(rotations_).first(index)) {
      if (three::anticommute(earlier.vector, rotation.vector)) {
        rotation.place = std::max(rotation.place, earlier.place);
      }
    }
    while ((vectors[rotation.place] & bit_in_word(rotation.vector)) == 0) {
      if (++rotation.place > length) {
        return false;
      }
    }
  }
  return true;
}

PauliBits Rewirer::pauli_of(three::Vector vector) const {
  PauliBits pauli;
  for_each_bit(vector, [&](std::size_t bit) {
    pauli = pauli ^ (bit % 2 == 0 ? inputs_[bit / 2].x : inputs_[bit / 2].z);
  });
  return pauli;
}

void Rewirer::replace() {
  // The new gates take the time between the last gate that stays before them and the first after.
  double begin = time_ - 1;
  double end = time_ + 1;
  std::array<std::array<Index, 2>, 3> spans{};
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& nodes = network_.by_wire[wires_[side]];
    const Index middle = middles_[side];
    const auto before = static_cast<std::uint32_t>(taken_[side]);
    const auto after = static_cast<std::uint32_t>(taken_[side] >> 32U);
    if (const Index kept = middle - static_cast<Index>(std::countl_one(before)); kept > 0) {
      begin = std::max(begin, nodes[kept - 1].time);
    }
    if (const Index kept = middle + static_cast<Index>(std::countr_one(after));
        kept < nodes.size()) {
      end = std::min(end, nodes[kept].time);
    }
    spans[side] = {middle + static_cast<Index>(std::countr_zero(before)) - REACH,
                   middle + static_cast<Index>(std::bit_width(after))};
  }
  constexpr double NARROWEST = 1e-7;
  if (end - begin < NARROWEST) {
    return;
  }

  const auto keep = [&](std::size_t side, Index from, Index to) {
    for (Index place = from; place < to; ++place) {
      if (!is_taken(side, place)) {
        written_[side].push_back(network_.by_wire[wires_[side]][place]);
      }
    }
  };
  for (std::size_t side = 0; side < 3; ++side) {
    written_[side].clear();
    keep(side, spans[side][0], middles_[side]);
  }
  const double interval = (end - begin) / static_cast<double>(path_.length + rotations_.size() + 1);
  double time = begin;
  std::array<std::uint16_t, three::LONGEST_PATH> tails{};
  for (std::size_t place = for_depth_ ? path_.length : 0; place-- > 0;) {
    tails[place] = extend(tails_, path_.gates[place]);
  }
  three::Frame frame;
  for (std::size_t place = 0; place <= path_.length; ++place) {
    for (const Rotation& rotation : rotations_) {
      if (rotation.place == place) {
        std::size_t side = 0;
        while ((frame.vectors_on(side) & bit_in_word(rotation.vector)) == 0) {
          ++side;
        }
        written_[side].push_back(
            {pauli_of(rotation.vector), {}, time += interval, rotation.number, wires_[side], 0});
      }
    }
    if (place < path_.length) {
      const three::Gate& gate = path_.gates[place];
      const auto [a, b] = gate.wires;
      const Node node{pauli_of(gate.vectors[0]),
                      pauli_of(gate.vectors[1]),
                      time += interval,
                      Node::TWO_QUBIT,
                      wires_[a],
                      wires_[b],
                      for_depth_ ? extend(heads_, gate) : std::uint16_t{0},
                      tails[place]};
      written_[a].push_back(node);
      written_[b].push_back(node.from_partner());
      frame.apply(gate);
    }
  }
  for (std::size_t side = 0; side < 3; ++side) {
    const auto [from, to] = spans[side];
    keep(side, middles_[side], to);
    std::vector<Node>& nodes = network_.by_wire[wires_[side]];
    const std::vector<Node>& written = written_[side];
    if (written.size() > to - from) {
      nodes.insert(nodes.begin() + to, written.size() - (to - from), Node{});
    } else {
      nodes.erase(nodes.begin() + from + static_cast<Index>(written.size()), nodes.begin() + to);
    }
    std::ranges::copy(written, nodes.begin() + from);
  }
  network_.cx_count = network_.cx_count + path_.length - cx_count_;
}

}  // namespace rqm

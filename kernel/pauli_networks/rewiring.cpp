#include "pauli_networks/rewiring.hpp"

#include <algorithm>
#include <limits>

#include "support/small_vector.hpp"

namespace rqm {
namespace {

// How many nodes of a wire are looked at, on each side of the block's middle.
constexpr int REACH = 32;
constexpr double NEVER = std::numeric_limits<double>::infinity();
// Paths of five moves take longer to find than shorter ones, so this share of steps looks for them.
constexpr double THOROUGH = 0.15;
// In a search for depth: how often a block may take one more move, and what a move costs beside a
// chain that is as long as any.
constexpr double GROWTH = 0.7;
constexpr double PRICE_OF_MOVE = 0.2;
// A chain counts 1 / (1 + slack / SCALE)², where its slack is how far it is short of the longest.
constexpr double SCALE = 4;

}  // namespace

Rewirer::Rewirer(Network& network, const Coupling& coupling, Random& random)
    : network_(&network), coupling_(&coupling), random_(&random) {}

void Rewirer::step(double heat) {
  const std::size_t longest = random_->chance(THOROUGH) ? 5 : 4;
  if (!choose_block(longest - 1 + random_->below(3))) {
    return;
  }
  const three::Paths::Node goal = paths_->node_of(translate());
  const bool grows = moves_ < longest && random_->chance(heat);
  const std::size_t most = grows ? moves_ + 1 : std::min(longest, moves_);
  for (std::size_t length = grows ? most : paths_->distance(goal); length <= most; ++length) {
    if (find_path(goal, length)) {
      replace();
      return;
    }
  }
}

void Rewirer::step_for_depth(double heat) {
  for_depth_ = true;
  const std::size_t longest = random_->chance(THOROUGH) ? 5 : 4;
  if (!choose_block(2 + random_->below(longest - 1))) {
    return;
  }
  const three::Paths::Node goal = paths_->node_of(translate());
  find_chains();
  SmallVector<three::Link, three::LONGEST_PATH> old;
  for (const Gate& gate : gates_) {
    if (gate.node->is_move()) {
      old.push_back(gate.link);
    }
  }
  // The ratio of two fractions is mostly near 1, and now and then large.
  const double chance = random_->fraction();
  const double leeway = std::max(2 * heat, 1e-9) * chance / random_->fraction();
  const double allowed = strain({old.begin(), old.end()}) + leeway;
  const std::size_t most = std::min(longest, moves_ + (random_->chance(GROWTH) ? 1 : 0));
  for (std::size_t length = paths_->distance(goal); length <= most; ++length) {
    if (find_path(goal, length) && strain(std::span(path_.links).first(length)) <= allowed) {
      replace();
      return;
    }
  }
}

bool Rewirer::is_taken(std::size_t side, Index place) const {
  const Index bit = place + REACH - middles_[side];
  return bit < WORD_BITS && (taken_[side] & bit_in_word(bit)) != 0;
}

// From the nearest move on each side that is not in the block.
void Rewirer::find_chains() {
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& lane = network_->lanes[wires_[side]];
    const auto is_skipped = [&](Index place) {
      return !lane[place].is_move() || is_taken(side, place);
    };
    Index before = middles_[side];
    while (before > 0 && is_skipped(before - 1)) {
      --before;
    }
    Index after = middles_[side];
    while (after < lane.size() && is_skipped(after)) {
      ++after;
    }
    heads_[side] = before > 0 ? Chain{lane[before - 1].head, lane[before - 1].label} : Chain();
    tails_[side] = after < lane.size() ? Chain{lane[after].tail, lane[after].label} : Chain();
  }
}

std::uint16_t Rewirer::extend(Chains& chains, const three::Link& link) const {
  return rqm::extend(chains[link.wires[0]], label_of(link.vectors[0]), chains[link.wires[1]],
                     label_of(link.vectors[1]));
}

// The cost of these links in the place of the block: their number, and the longest chain that
// enters by each wire and that leaves by each.
double Rewirer::strain(std::span<const three::Link> links) const {
  std::array heads = heads_;
  std::array tails = tails_;
  for (std::size_t place = 0; place < links.size(); ++place) {
    extend(heads, links[place]);
    extend(tails, links[links.size() - 1 - place]);
  }
  const auto joined = [](const Chain& head, const Chain& tail) {
    return head.before(tail.label) + tail.length;
  };
  double sum = PRICE_OF_MOVE * static_cast<double>(links.size());
  for (std::size_t side = 0; side < 3; ++side) {
    for (const int length :
         {joined(heads[side], tails_[side]), joined(heads_[side], tails[side])}) {
      const double slack = (static_cast<double>(network_->depth) - length) / SCALE;
      sum += slack > 0 ? 1 / ((1 + slack) * (1 + slack)) : 1 - (2 * slack);
    }
  }
  return sum;
}

bool Rewirer::choose_block(std::size_t moves) {
  const auto& lanes = network_->lanes;
  // Of two random wires the busier is likelier, so that all gates are tried about as often.
  const std::vector<Node>& one = lanes[random_->below(lanes.size())];
  const std::vector<Node>& other = lanes[random_->below(lanes.size())];
  std::size_t place = random_->below(one.size() + other.size());
  const std::vector<Node>& lane = place < one.size() ? one : other;
  place -= place < one.size() ? 0 : one.size();
  while (place < lane.size() && !lane[place].is_move()) {
    ++place;
  }
  if (place >= lane.size()) {
    return false;
  }
  const Node& seed = lane[place];
  // The third wire is the partner of a move nearby.
  const std::size_t direction = random_->chance(0.5) ? 1 : ~std::size_t{0};
  std::size_t near = place + direction;
  while (near < lane.size() && (!lane[near].is_move() || lane[near].partner == seed.partner ||
                                (lane[near].label == seed.label && random_->chance(0.4)))) {
    near += direction;
  }
  wires_ = {seed.wire, seed.partner,
            near < lane.size() ? lane[near].partner
                               : static_cast<std::uint8_t>(random_->below(lanes.size()))};
  if (wires_[2] == wires_[0] || wires_[2] == wires_[1]) {
    return false;
  }
  time_ = seed.time;
  middles_[0] = static_cast<Index>(place);
  for (const std::size_t side : {1U, 2U}) {
    const std::vector<Node>& nodes = lanes[wires_[side]];
    middles_[side] =
        static_cast<Index>(std::ranges::lower_bound(nodes, time_, {}, &Node::time) - nodes.begin());
  }

  gates_.clear();
  taken_ = {};
  moves_ = collect<-1>(direction == 1 ? random_->below(moves - 1) : 1 + random_->below(moves - 1));
  std::ranges::reverse(gates_);
  moves_ += collect<1>(moves - moves_);
  return moves_ > 1;
}

// Takes gates from one side of the middle, nearest first, and returns how many are moves.
template <int DIRECTION>
std::size_t Rewirer::collect(std::size_t most_moves) {
  struct Cursor {
    const Node* nodes;
    int place;
    int end;
    double distance;
    // The label of the gates that are left between the middle and here, if there are any.
    const Unsigned* passed;

    void look() { distance = place == end ? NEVER : DIRECTION * nodes[place].time; }
    [[nodiscard]] bool lets_by(const Unsigned& label) const {
      return passed == nullptr || *passed == label;
    }
    void advance() {
      place += DIRECTION;
      look();
    }
    void leave() {
      const Unsigned& label = nodes[place].label;
      const bool open = lets_by(label);
      passed = &label;
      advance();
      distance = open ? distance : NEVER;
    }
  };
  std::array<Cursor, 3> cursors{};
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& lane = network_->lanes[wires_[side]];
    const auto middle = static_cast<int>(middles_[side]);
    cursors[side] = {lane.data(), DIRECTION > 0 ? middle : middle - 1,
                     DIRECTION > 0 ? std::min(middle + REACH, static_cast<int>(lane.size()))
                                   : std::max(middle - REACH, 0) - 1,
                     0, nullptr};
    cursors[side].look();
  }
  const std::size_t first = gates_.size();
  std::size_t moves = 0;
  while (moves < most_moves && gates_.size() < MOST_GATES) {
    std::uint8_t side = cursors[1].distance < cursors[0].distance ? 1 : 0;
    side = cursors[2].distance < cursors[side].distance ? 2 : side;
    Cursor& own = cursors[side];
    if (cursors[(side + 1) % 3].distance == NEVER && cursors[(side + 2) % 3].distance == NEVER) {
      break;
    }
    const Node& node = own.nodes[own.place];
    const auto place = static_cast<Index>(own.place);
    if (!node.is_move()) {
      if (own.lets_by(node.label)) {
        gates_.push_back({{{side, side}, {}}, &node, {place, place}});
        own.advance();
      } else {
        own.distance = NEVER;
      }
      continue;
    }
    const auto far =
        static_cast<std::uint8_t>(std::ranges::find(wires_, node.partner) - wires_.begin());
    if (far == 3 || cursors[far].distance == NEVER) {
      own.leave();
    } else if (own.lets_by(node.label) && cursors[far].lets_by(node.partner_label)) {
      gates_.push_back({{{side, far}, {}}, &node, {place, static_cast<Index>(cursors[far].place)}});
      ++moves;
      own.advance();
      cursors[far].advance();
    } else {
      own.leave();
      cursors[far].leave();
    }
  }
  leave_free_rotations(first);
  return moves;
}

// Drops from the block, from the gate `first` on, each rotation that commutes with all the block's
// gates beyond it on its wire: it can stay where it is. The gates that remain are marked as taken.
void Rewirer::leave_free_rotations(std::size_t first) {
  std::array<const Unsigned*, 3> outer{};
  std::array<bool, 3> mixed{};
  for (std::size_t index = gates_.size(); index-- > first;) {
    Gate& gate = gates_[index];
    const std::size_t own = gate.link.wires[0];
    if (!gate.node->is_move() && !mixed[own] &&
        (outer[own] == nullptr || *outer[own] == gate.node->label)) {
      gate.node = nullptr;
      continue;
    }
    for (std::size_t end = 0; end < (gate.node->is_move() ? 2 : 1); ++end) {
      const std::size_t side = gate.link.wires[end];
      const Unsigned& label = end == 0 ? gate.node->label : gate.node->partner_label;
      mixed[side] = mixed[side] || (outer[side] != nullptr && *outer[side] != label);
      outer[side] = &label;
      taken_[side] |= bit_in_word(gate.places[end] + REACH - middles_[side]);
    }
  }
  std::erase_if(gates_, [](const Gate& gate) { return gate.node == nullptr; });
}

// What a wire carries just before the block, from the last two different labels on it.
Carried Rewirer::carried_into(std::size_t side) const {
  const std::vector<Node>& lane = network_->lanes[wires_[side]];
  const Unsigned* last = nullptr;
  Unsigned gained;
  for (Index place = middles_[side]; place-- > 0;) {
    if (is_taken(side, place)) {
      continue;
    }
    if (last != nullptr && lane[place].label != *last) {
      return {lane[place].label ^ gained, *last};
    }
    last = &lane[place].label;
    gained = gained ^ lane[place].partner_label;
  }
  const Carried input = Carried::at_input(wires_[side]);
  return last == nullptr ? input : Carried{(input.x == *last ? input.z : input.x) ^ gained, *last};
}

// Finds the vectors of the block's gates, and returns the frame at its end.
three::Frame Rewirer::translate() {
  for (std::size_t side = 0; side < 3; ++side) {
    inputs_[side] = carried_into(side);
  }
  std::array<Carried, 3> carried = inputs_;
  three::Frame frame;
  const auto vector_of = [&](std::size_t side, const Unsigned& label) {
    const auto [x, z] = frame.on[side];
    return static_cast<three::Vector>((label == carried[side].z ? 0 : x) ^
                                      (label == carried[side].x ? 0 : z));
  };
  rotations_.clear();
  demand_ = {0, frame.carried_by(0) | frame.carried_by(1) | frame.carried_by(2), 0};
  for (Gate& gate : gates_) {
    const auto [a, b] = gate.link.wires;
    const Node& node = *gate.node;
    const three::Vector vector = vector_of(a, node.label);
    if (node.is_move()) {
      gate.link.vectors = {vector, vector_of(b, node.partner_label)};
      frame.apply(gate.link);
      carried[a].pass(node.label, node.partner_label);
      carried[b].pass(node.partner_label, node.label);
      demand_.known |= frame.carried_by(a) | frame.carried_by(b);
      continue;
    }
    rotations_.push_back({node.rotation, vector, 0});
    demand_.needed |= bit_in_word(vector);
  }
  for (unsigned side = 0; side < 3; ++side) {
    const bool joined = coupling_->connects(wires_[(side + 1) % 3], wires_[(side + 2) % 3]);
    demand_.forbidden |= joined ? 0 : 1U << side;
  }
  return frame;
}

// Each rotation goes to the first place that has its vector, after those that it must follow.
bool Rewirer::find_path(three::Paths::Node goal, std::size_t length) {
  if (!paths_->find(goal, length, demand_, *random_, path_)) {
    return false;
  }
  std::array<three::Vectors, three::LONGEST_PATH + 1> carried{};
  three::Frame frame;
  for (std::size_t place = 0; place <= length; ++place) {
    carried[place] = frame.carried_by(0) | frame.carried_by(1) | frame.carried_by(2);
    if (place < length) {
      frame.apply(path_.links[place]);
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
    while ((carried[rotation.place] & bit_in_word(rotation.vector)) == 0) {
      if (++rotation.place > length) {
        return false;
      }
    }
  }
  return true;
}

Unsigned Rewirer::label_of(three::Vector vector) const {
  Unsigned label;
  for_each_bit(vector, [&](std::size_t bit) {
    label = label ^ (bit % 2 == 0 ? inputs_[bit / 2].x : inputs_[bit / 2].z);
  });
  return label;
}

void Rewirer::replace() {
  // The new gates take the time between the last gate that stays before them and the first after.
  double begin = time_ - 1;
  double end = time_ + 1;
  std::array<std::array<Index, 2>, 3> spans{};
  for (std::size_t side = 0; side < 3; ++side) {
    const std::vector<Node>& lane = network_->lanes[wires_[side]];
    const Index middle = middles_[side];
    const auto before = static_cast<std::uint32_t>(taken_[side]);
    const auto after = static_cast<std::uint32_t>(taken_[side] >> 32U);
    if (const Index kept = middle - static_cast<Index>(std::countl_one(before)); kept > 0) {
      begin = std::max(begin, lane[kept - 1].time);
    }
    if (const Index kept = middle + static_cast<Index>(std::countr_one(after));
        kept < lane.size()) {
      end = std::min(end, lane[kept].time);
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
        written_[side].push_back(network_->lanes[wires_[side]][place]);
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
    tails[place] = extend(tails_, path_.links[place]);
  }
  three::Frame frame;
  for (std::size_t place = 0; place <= path_.length; ++place) {
    for (const Rotation& rotation : rotations_) {
      if (rotation.place == place) {
        std::size_t side = 0;
        while ((frame.carried_by(side) & bit_in_word(rotation.vector)) == 0) {
          ++side;
        }
        written_[side].push_back(
            {label_of(rotation.vector), {}, time += interval, rotation.number, wires_[side], 0});
      }
    }
    if (place < path_.length) {
      const three::Link& link = path_.links[place];
      const auto [a, b] = link.wires;
      const Node node{label_of(link.vectors[0]),
                      label_of(link.vectors[1]),
                      time += interval,
                      Node::MOVE,
                      wires_[a],
                      wires_[b],
                      for_depth_ ? extend(heads_, link) : std::uint16_t{0},
                      tails[place]};
      written_[a].push_back(node);
      written_[b].push_back(node.from_partner());
      frame.apply(link);
    }
  }
  for (std::size_t side = 0; side < 3; ++side) {
    const auto [from, to] = spans[side];
    keep(side, middles_[side], to);
    std::vector<Node>& lane = network_->lanes[wires_[side]];
    const std::vector<Node>& written = written_[side];
    if (written.size() > to - from) {
      lane.insert(lane.begin() + to, written.size() - (to - from), Node{});
    } else {
      lane.erase(lane.begin() + from + static_cast<Index>(written.size()), lane.begin() + to);
    }
    std::ranges::copy(written, lane.begin() + from);
  }
  network_->moves = network_->moves + path_.length - moves_;
}

}  // namespace rqm

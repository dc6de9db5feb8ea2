#include "pauli_networks/three_qubit_paths.hpp"

#include <algorithm>

namespace rqm::three {
namespace {

constexpr unsigned PAIR_BITS = 3;
constexpr unsigned MOVE_BITS = 5;

// Moves are numbered nine to each pair of wires. A pair is named by the wire that it leaves out.
constexpr unsigned pair_of(unsigned move) { return move / 9; }

// The first two wires' vectors determine the third's.
Word key_of(const Frame& frame) {
  Word key = 0;
  for (const unsigned wire : {0U, 1U}) {
    const auto [a, b] = frame.on[wire];
    const auto c = static_cast<Vector>(a ^ b);
    key = (key << 16U) | (Word{std::min({a, b, c})} << 8U) | std::max({a, b, c});
  }
  return key;
}

}  // namespace

const Paths& Paths::table() {
  static const Paths TABLE;
  return TABLE;
}

// A breadth-first search from the input's frame.
Paths::Paths() {
  std::vector<Frame> frames;
  const auto reach = [&](const Frame& frame, unsigned distance) {
    if (const Node* known = nodes_.find(key_of(frame))) {
      return *known;
    }
    Place& place = places_.emplace_back();
    for (std::size_t wire = 0; wire < 3; ++wire) {
      const auto [a, b] = frame.on[wire];
      place.sorted[wire] = {a, b, static_cast<Vector>(a ^ b)};
      std::ranges::sort(place.sorted[wire]);
      place.carried |= frame.carried_by(wire);
    }
    frames.push_back(frame);
    distances_.push_back(static_cast<std::uint8_t>(distance));
    return nodes_[key_of(frame)] = static_cast<Node>(frames.size() - 1);
  };
  reach({}, 0);
  for (std::size_t node = 0; node < frames.size(); ++node) {
    for (unsigned move = 0; move < MOVES; ++move) {
      Frame frame = frames[node];
      frame.apply(link_of(static_cast<Node>(node), move));
      const Node next = reach(frame, distances_[node] + 1U);
      places_[node].next[move] = next;
    }
  }
  lists_ = std::vector<List>(places_.size() * (LISTED + 1));
}

Paths::Node Paths::node_of(const Frame& frame) const { return *nodes_.find(key_of(frame)); }

Link Paths::link_of(Node node, unsigned move) const {
  const std::uint8_t a = pair_of(move) == 0 ? 1 : 0;
  const std::uint8_t b = pair_of(move) == 2 ? 1 : 2;
  const auto& sorted = places_[node].sorted;
  return {{a, b}, {sorted[a][move / 3 % 3], sorted[b][move % 3]}};
}

const Paths::List& Paths::listed(Node goal, std::size_t length) const {
  List& list = lists_[(goal * (LISTED + 1)) + length];
  if (!list.ready.load(std::memory_order_acquire)) {
    const std::scoped_lock lock(listing_);
    if (!list.ready) {
      list.visited.clear();
      list.moves.clear();
      extend(list, goal, length, 0, 0, PAIR_BITS);
      list.ready = true;
    }
  }
  return list;
}

// Each move is its own inverse, so a path is found from its goal, where the distances guide it.
void Paths::extend(List& list, Node node, std::size_t left, Vectors visited, std::uint32_t moves,
                   unsigned shift) const {
  const Place& place = places_[node];
  if (left == 0) {
    list.visited.push_back(visited | place.carried);
    list.moves.push_back(moves);
    return;
  }
  for (unsigned move = 0; move < MOVES; ++move) {
    if (distances_[place.next[move]] < left) {
      extend(list, place.next[move], left - 1, visited | place.carried,
             moves | (move << shift) | (1U << pair_of(move)), shift + MOVE_BITS);
    }
  }
}

bool Paths::find(Node goal, std::size_t length, const Demand& demand, Random& random,
                 Path& path) const {
  path.length = length;
  return distances_[goal] <= length && complete(goal, length, 0, demand, random, path);
}

// Fills in the first `left` links of the path.
bool Paths::complete(Node node, std::size_t left, Vectors visited, const Demand& demand,
                     Random& random, Path& path) const {
  if (left > LISTED) {
    const Place& place = places_[node];
    auto move = static_cast<unsigned>(random.below(MOVES));
    for (unsigned tried = 0; tried < MOVES; ++tried, move = (move + 10) % MOVES) {
      if (distances_[place.next[move]] < left && ((demand.forbidden >> pair_of(move)) & 1U) == 0 &&
          complete(place.next[move], left - 1, visited | place.carried, demand, random, path)) {
        path.links[left - 1] = link_of(node, move);
        return true;
      }
    }
    return false;
  }
  const List& list = listed(node, left);
  const Vectors missing = demand.needed & ~visited;
  std::size_t fitting = 0;
  std::array<std::uint32_t, 64> found;  // NOLINT(*-member-init): it is filled as far as it is read.
  const auto scan = [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end && fitting < found.size(); ++index) {
      if ((missing & ~list.visited[index]) == 0 && (list.moves[index] & demand.forbidden) == 0 &&
          (list.visited[index] | visited) != demand.known) {
        found[fitting++] = list.moves[index];
      }
    }
  };
  const std::size_t start = random.below(list.visited.size());
  scan(start, list.visited.size());
  scan(0, start);
  if (fitting == 0) {
    return false;
  }
  for (std::uint32_t moves = found[random.below(fitting)] >> PAIR_BITS; left-- > 0;
       moves >>= MOVE_BITS) {
    const unsigned move = moves % (1U << MOVE_BITS);
    path.links[left] = link_of(node, move);
    node = places_[node].next[move];
  }
  return true;
}

}  // namespace rqm::three

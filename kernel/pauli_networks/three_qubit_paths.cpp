#include "pauli_networks/three_qubit_paths.hpp"

#include <algorithm>

namespace rqm::three {
namespace {

constexpr unsigned PAIR_BITS = 3;
constexpr unsigned EDGE_BITS = 5;

// Edges are numbered nine to each pair of wires. A pair is named by the wire that it leaves out.
constexpr unsigned pair_of(unsigned edge) { return edge / 9; }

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

// A breadth-first search from the identity's frame.
Paths::Paths() {
  std::vector<Frame> frames;
  const auto reach = [&](const Frame& frame, unsigned distance) {
    if (const Vertex* known = by_key_.find(key_of(frame))) {
      return *known;
    }
    Entry& entry = entries_.emplace_back();
    for (std::size_t wire = 0; wire < 3; ++wire) {
      const auto [a, b] = frame.on[wire];
      entry.sorted[wire] = {a, b, static_cast<Vector>(a ^ b)};
      std::ranges::sort(entry.sorted[wire]);
      entry.vectors |= frame.vectors_on(wire);
    }
    frames.push_back(frame);
    distances_.push_back(static_cast<std::uint8_t>(distance));
    return by_key_[key_of(frame)] = static_cast<Vertex>(frames.size() - 1);
  };
  reach({}, 0);
  for (std::size_t vertex = 0; vertex < frames.size(); ++vertex) {
    for (unsigned edge = 0; edge < DEGREE; ++edge) {
      Frame frame = frames[vertex];
      frame.apply(gate_of(static_cast<Vertex>(vertex), edge));
      const Vertex next = reach(frame, distances_[vertex] + 1U);
      entries_[vertex].next[edge] = next;
    }
  }
  lists_ = std::vector<List>(entries_.size() * (LISTED + 1));
}

Paths::Vertex Paths::vertex_of(const Frame& frame) const { return *by_key_.find(key_of(frame)); }

Gate Paths::gate_of(Vertex vertex, unsigned edge) const {
  const std::uint8_t a = pair_of(edge) == 0 ? 1 : 0;
  const std::uint8_t b = pair_of(edge) == 2 ? 1 : 2;
  const auto& sorted = entries_[vertex].sorted;
  return {{a, b}, {sorted[a][edge / 3 % 3], sorted[b][edge % 3]}};
}

const Paths::List& Paths::listed(Vertex goal, std::size_t length) const {
  List& list = lists_[(goal * (LISTED + 1)) + length];
  if (!list.ready.load(std::memory_order_acquire)) {
    const std::scoped_lock lock(listing_);
    if (!list.ready) {
      list.visited.clear();
      list.edges.clear();
      extend(list, goal, length, 0, 0, PAIR_BITS);
      list.ready = true;
    }
  }
  return list;
}

// Each gate is its own inverse, so paths are built backwards from the goal, pruned by distance.
void Paths::extend(List& list, Vertex vertex, std::size_t left, Vectors visited,
                   std::uint32_t edges, unsigned shift) const {
  const Entry& entry = entries_[vertex];
  if (left == 0) {
    list.visited.push_back(visited | entry.vectors);
    list.edges.push_back(edges);
    return;
  }
  for (unsigned edge = 0; edge < DEGREE; ++edge) {
    if (distances_[entry.next[edge]] < left) {
      extend(list, entry.next[edge], left - 1, visited | entry.vectors,
             edges | (edge << shift) | (1U << pair_of(edge)), shift + EDGE_BITS);
    }
  }
}

bool Paths::find(Vertex goal, std::size_t length, const Constraints& constraints, Random& random,
                 Path& path) const {
  path.length = length;
  return distances_[goal] <= length && complete(goal, length, 0, constraints, random, path);
}

// Fills in the first `left` gates of the path, which must lead to this vertex.
bool Paths::complete(Vertex vertex, std::size_t left, Vectors visited,
                     const Constraints& constraints, Random& random, Path& path) const {
  if (left > LISTED) {
    const Entry& entry = entries_[vertex];
    auto edge = static_cast<unsigned>(random.below(DEGREE));
    for (unsigned tried = 0; tried < DEGREE; ++tried, edge = (edge + 10) % DEGREE) {
      if (distances_[entry.next[edge]] < left &&
          ((constraints.forbidden >> pair_of(edge)) & 1U) == 0 &&
          complete(entry.next[edge], left - 1, visited | entry.vectors, constraints, random,
                   path)) {
        path.gates[left - 1] = gate_of(vertex, edge);
        return true;
      }
    }
    return false;
  }
  const List& list = listed(vertex, left);
  const Vectors missing = constraints.needed & ~visited;
  std::size_t fitting = 0;
  std::array<std::uint32_t, 64> found;  // NOLINT(*-member-init): it is filled as far as it is read.
  const auto scan = [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end && fitting < found.size(); ++index) {
      if ((missing & ~list.visited[index]) == 0 &&
          (list.edges[index] & constraints.forbidden) == 0 &&
          (list.visited[index] | visited) != constraints.original) {
        found[fitting++] = list.edges[index];
      }
    }
  };
  const std::size_t start = random.below(list.visited.size());
  scan(start, list.visited.size());
  scan(0, start);
  if (fitting == 0) {
    return false;
  }
  for (std::uint32_t edges = found[random.below(fitting)] >> PAIR_BITS; left-- > 0;
       edges >>= EDGE_BITS) {
    const unsigned edge = edges % (1U << EDGE_BITS);
    path.gates[left] = gate_of(vertex, edge);
    vertex = entries_[vertex].next[edge];
  }
  return true;
}

}  // namespace rqm::three

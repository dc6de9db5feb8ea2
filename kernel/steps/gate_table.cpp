#include "steps/gate_table.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include "support/require.hpp"

namespace rqm {
namespace {

// In the order of `Known`, from its second member.
constexpr std::array<std::string_view, static_cast<std::size_t>(Known::COUNT) - 1> KNOWN_NAMES{
    "gphase", "quat", "unitary", "id", "h",  "rx",  "ry",  "rz",  "p",   "u",   "u2", "u0",   "rot",
    "r",      "gpi",  "gpi2",    "cx", "cz", "ccx", "ccz", "ecr", "rzx", "rzz", "ms", "iswap"};

// Rz(last) Ry(middle) Rz(first). It multiplies sines and cosines, since adding large angles first
// would round them.
Quaternion zyz(double first, double middle, double last) {
  const double a = std::cos(first / 2);
  const double b = std::sin(first / 2);
  const double c = std::cos(last / 2);
  const double d = std::sin(last / 2);
  const double kept = std::cos(middle / 2);
  const double turned = std::sin(middle / 2);
  return {kept * ((a * c) - (b * d)), turned * ((b * c) - (a * d)), turned * ((a * c) + (b * d)),
          kept * ((b * c) + (a * d))};
}

Phased u(double theta, double phi, double lambda) {
  return {zyz(lambda, theta, phi), wrap(phi / 2) + wrap(lambda / 2)};
}

Phased equatorial(double theta, double phi) {
  const double sine = std::sin(theta / 2);
  return {{std::cos(theta / 2), sine * std::cos(phi), sine * std::sin(phi), 0}, 0};
}

}  // namespace

GateTable::GateTable(std::vector<Row> rows) : rows_(std::move(rows)) {
  const auto is_valid = [&](const Row& row) {
    return row.main < size() && row.base < size() && row.axes.size() == row.qubits &&
           row.parameters <= 4 && row.controls + rows_[row.base].qubits == row.qubits &&
           std::ranges::all_of(row.axes, [](Axis axis) { return axis >= 0 && axis <= Z; });
  };
  require(size() <= std::numeric_limits<RowId>::max() && std::ranges::all_of(rows_, is_valid),
          "the gate table is malformed");
  for (std::size_t index = 1; index < known_.size(); ++index) {
    known_[index] = id(KNOWN_NAMES[index - 1]);
    for (Row& row : rows_) {
      row.known = row.main == known_[index] ? static_cast<Known>(index) : row.known;
    }
  }
}

RowId GateTable::id(std::string_view name) const {
  const auto found = std::ranges::find(rows_, name, &Row::name);
  if (found == rows_.end()) {
    throw std::invalid_argument("unknown gate '" + std::string(name) + "'");
  }
  return static_cast<RowId>(found - rows_.begin());
}

RowId GateTable::rotation_about(Axis axis) const {
  return id(std::array{Known::RX, Known::RY, Known::RZ}[axis - 1]);
}

std::optional<RowId> GateTable::controlled(RowId base, std::size_t controls) const {
  const auto found = std::ranges::find_if(
      rows_, [&](const Row& row) { return row.base == base && row.controls == controls; });
  return found == rows_.end() ? std::nullopt : std::optional(found->main);
}

std::optional<Phased> evaluate(const Row& row, const std::array<double, 4>& angles) {
  const auto [a, b, c, d] = angles;
  switch (row.known) {
    case Known::RX:
    case Known::RY:
    case Known::RZ:
      return Phased{rotation(row.axis(), a), 0};
    case Known::P:
      return Phased{rotation(Z, a), a / 2};
    case Known::U:
      return u(a, b, c);
    case Known::U2:
      return u(PI / 2, a, b);
    case Known::U0:
      return Phased{};
    case Known::ROT:
      return Phased{zyz(a, b, c), 0};
    case Known::R:
      return equatorial(a, b);
    case Known::GPI:
      return Phased{{0, std::cos(a), std::sin(a), 0}, PI / 2};
    case Known::GPI2:
      return equatorial(PI / 2, a);
    case Known::QUAT:
      return is_unit(angles) ? std::optional(Phased{angles, 0}) : std::nullopt;
    default:
      return row.fixed;
  }
}

}  // namespace rqm

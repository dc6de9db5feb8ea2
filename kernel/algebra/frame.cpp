#include "algebra/frame.hpp"

#include <algorithm>
#include <utility>

namespace rqm {
namespace {

// The first 128 keys are unit vectors. Later ones come from SplitMix64, which is not linear over
// GF(2), so that they have no more linear relations than random vectors.
PauliKey fresh_key(std::size_t number) {
  if (number < 2 * WORD_BITS) {
    return PauliKey::only(number);
  }
  return {{scrambled(((2 * number) + 1) * GOLDEN), scrambled(((2 * number) + 2) * GOLDEN)}};
}

Word all_if(bool condition) { return condition ? ~Word{0} : 0; }

}  // namespace

Frame::Frame(Wire wires) : wires_(wires), rows_(1) {
  for (std::size_t wire = 0; wire < wires; ++wire) {
    wires_[wire].x = fresh_key(2 * wire);
    wires_[wire].z = fresh_key((2 * wire) + 1);
  }
  recycle(1);
}

Axis Frame::factor(Operator op, Wire wire) const {
  const Rows& rows = rows_[wires_[wire].rows];
  return axis_with(rows.x[op], rows.z[op]);
}

bool Frame::is_watched(Wire wire) const {
  const Rows& rows = rows_[wires_[wire].rows];
  Word found = 0;
  for (std::size_t word = 0; word < words_; ++word) {
    found |= live_.words[word] & (rows.x.words[word] | rows.z.words[word]);
  }
  return found != 0;
}

void Frame::recycle(std::size_t count) {
  std::erase_if(taken_, [&](Operator op) { return !is_live(op); });
  if (taken_.size() > CAPACITY / 2) {
    taken_.erase(taken_.begin(), taken_.end() - (CAPACITY / 2));
  }
  live_ = {};
  for (std::size_t place = 0; place < taken_.size(); ++place) {
    set_bit(live_.words, taken_[place]);
    age_[taken_[place]] = static_cast<Operator>(place);
  }
  negative_ = negative_ & live_;
  words_ = std::clamp(words_for(4 * (taken_.size() + count)), words_, WORDS);
  free_.clear();
  for (std::size_t op = words_ * WORD_BITS; op-- > 0;) {
    if (!live_[op]) {
      free_.push_back(static_cast<Operator>(op));
    }
  }
  std::erase_if(with_rows_, [&](Wire wire) {
    Rows& rows = rows_[wires_[wire].rows];
    for (std::size_t word = 0; word < words_; ++word) {
      rows.x.words[word] &= live_.words[word];
      rows.z.words[word] &= live_.words[word];
    }
    if (is_watched(wire)) {
      return false;
    }
    spare_rows_.push_back(std::exchange(wires_[wire].rows, NO_ROWS));
    return true;
  });
}

void Frame::allocate_rows(Wire wire) {
  if (wires_[wire].rows != NO_ROWS) {
    return;
  }
  if (spare_rows_.empty()) {
    spare_rows_.push_back(static_cast<std::uint32_t>(rows_.size()));
    rows_.emplace_back();
  }
  wires_[wire].rows = spare_rows_.back();
  spare_rows_.pop_back();
  with_rows_.push_back(wire);
}

Frame::Operator Frame::follow(std::span<const Factor> factors, bool negative) {
  const Operator op = free_.back();
  free_.pop_back();
  age_[op] = static_cast<Operator>(taken_.size());
  taken_.push_back(op);
  set_bit(live_.words, op);
  if (negative) {
    set_bit(negative_.words, op);
  }
  for (const auto [wire, axis] : factors) {
    allocate_rows(wire);
    Rows& rows = rows_[wires_[wire].rows];
    if (axis != Z) {
      set_bit(rows.x.words, op);
    }
    if (axis != X) {
      set_bit(rows.z.words, op);
    }
  }
  return op;
}

void Frame::forget_anticommuting(std::span<const Factor> factors, Operator since) {
  for (std::size_t word = 0; word < words_; ++word) {
    Word anticommuting = 0;
    for (const auto [wire, axis] : factors) {
      anticommuting ^= rows_[wires_[wire].rows].anticommuting(axis, word);
    }
    for_each_bit(anticommuting & live_.words[word], [&](std::size_t bit) {
      if (age_[(word * WORD_BITS) + bit] > age_[since]) {
        live_.words[word] &= ~bit_in_word(bit);
      }
    });
  }
}

void Frame::cx(Wire control, Wire target) {
  WireState& first = wires_[control];
  WireState& second = wires_[target];
  first.x = first.x ^ second.x;
  second.z = second.z ^ first.z;
  if (first.rows == NO_ROWS && second.rows == NO_ROWS) {
    return;
  }
  allocate_rows(control);
  allocate_rows(target);
  Rows& c = rows_[first.rows];
  Rows& t = rows_[second.rows];
  const std::size_t words = words_;
  for (std::size_t word = 0; word < words; ++word) {
    const Word xc = c.x.words[word];
    const Word zc = c.z.words[word];
    const Word xt = t.x.words[word];
    const Word zt = t.z.words[word];
    negative_.words[word] ^= xc & zt & ~(xt ^ zc);
    t.x.words[word] = xt ^ xc;
    c.z.words[word] = zc ^ zt;
  }
}

void Frame::clifford(Wire wire, Action action) {
  WireState& state = wires_[wire];
  std::array<PauliKey, 4> keys;
  for (const Axis axis : AXES) {
    keys[std::abs(action.of(axis))] = key(wire, axis);
  }
  state.x = keys[X];
  state.z = keys[Z];
  if (state.rows == NO_ROWS) {
    return;
  }
  const Word x_to_x = all_if(std::abs(action.of(X)) != Z);
  const Word x_to_z = all_if(std::abs(action.of(X)) != X);
  const Word z_to_x = all_if(std::abs(action.of(Z)) != Z);
  const Word z_to_z = all_if(std::abs(action.of(Z)) != X);
  const Word flips_x = all_if(action.of(X) < 0);
  const Word flips_z = all_if(action.of(Z) < 0);
  const Word flips_both = all_if(action.of(Y) < 0) ^ flips_x ^ flips_z;
  Rows& rows = rows_[state.rows];
  const std::size_t words = words_;
  for (std::size_t word = 0; word < words; ++word) {
    const Word x = rows.x.words[word];
    const Word z = rows.z.words[word];
    negative_.words[word] ^= (x & flips_x) ^ (z & flips_z) ^ (x & z & flips_both);
    rows.x.words[word] = (x & x_to_x) ^ (z & z_to_x);
    rows.z.words[word] = (x & x_to_z) ^ (z & z_to_z);
  }
}

void Frame::rotate(Wire wire, Axis axis) {
  const Rows& rows = rows_[wires_[wire].rows];
  const Word with_x = all_if(axis != X);
  const Word with_z = all_if(axis != Z);
  const std::size_t words = words_;
  for (std::size_t word = 0; word < words; ++word) {
    live_.words[word] &= ~((rows.x.words[word] & with_x) ^ (rows.z.words[word] & with_z));
  }
}

void Frame::forget_all_on(Wire wire) {
  const Rows& rows = rows_[wires_[wire].rows];
  const std::size_t words = words_;
  for (std::size_t word = 0; word < words; ++word) {
    live_.words[word] &= ~(rows.x.words[word] | rows.z.words[word]);
  }
}

}  // namespace rqm

// A hash table in one array, with linear probing, for keys that are a word or a few.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "support/bits.hpp"

namespace rqm {

template <class Key, class Value>
class FlatMap {
 public:
  [[nodiscard]] const Value* find(const Key& key) const {
    if (size_ == 0) {
      return nullptr;
    }
    const Slot& slot = slots_[place_of(key)];
    return slot.era == era_ ? &slot.value : nullptr;
  }

  // The value for the key, or else the empty value.
  [[nodiscard]] Value get(const Key& key) const {
    const Value* found = find(key);
    return found == nullptr ? Value{} : *found;
  }

  // The value for the key, which is inserted if it is missing. The reference is valid until the
  // next insertion.
  Value& operator[](const Key& key) {
    if (3 * size_ >= slots_.size()) {
      grow();
    }
    Slot& slot = slots_[place_of(key)];
    if (slot.era != era_) {
      slot = {key, Value{}, era_};
      ++size_;
    }
    return slot.value;
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  // Takes constant time. Each slot records the *era* in which it was written, and counts as filled
  // only during that era.
  void clear() {
    ++era_;
    size_ = 0;
  }

 private:
  struct Slot {
    Key key{};
    Value value{};
    std::uint32_t era = 0;
  };

  [[nodiscard]] std::size_t place_of(const Key& key) const {
    std::size_t place = HashWords{}(key) >> shift_;
    while (slots_[place].era == era_ && !(slots_[place].key == key)) {
      place = (place + 1) & mask_;
    }
    return place;
  }

  void grow() {
    const std::size_t size = slots_.empty() ? 64 : 4 * slots_.size();
    std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size));
    mask_ = size - 1;
    shift_ = WORD_BITS - static_cast<unsigned>(std::countr_zero(size));
    for (Slot& slot : old) {
      if (slot.era == era_) {
        const std::size_t place = place_of(slot.key);
        slots_[place] = std::move(slot);
      }
    }
  }

  std::vector<Slot> slots_;
  std::size_t size_ = 0;
  std::size_t mask_ = 0;
  unsigned shift_ = 0;
  std::uint32_t era_ = 1;
};

}  // namespace rqm

// Packed bits, 64 to a word.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace rqm {

using Word = std::uint64_t;
inline constexpr std::size_t WORD_BITS = 64;

constexpr std::size_t words_for(std::size_t bits) { return (bits + WORD_BITS - 1) / WORD_BITS; }
constexpr Word bit_in_word(std::size_t bit) { return Word{1} << (bit % WORD_BITS); }

inline bool test_bit(std::span<const Word> words, std::size_t bit) {
  return (words[bit / WORD_BITS] & bit_in_word(bit)) != 0;
}
inline void set_bit(std::span<Word> words, std::size_t bit) {
  words[bit / WORD_BITS] |= bit_in_word(bit);
}
inline void clear_bit(std::span<Word> words, std::size_t bit) {
  words[bit / WORD_BITS] &= ~bit_in_word(bit);
}

// Calls `visit` with the position of each bit that is set, from the lowest.
template <class Visit>
void for_each_bit(Word word, Visit visit) {
  for (; word != 0; word &= word - 1) {
    visit(static_cast<std::size_t>(std::countr_zero(word)));
  }
}

// A set of a fixed number of bits.
template <std::size_t WORDS>
struct Bits {
  std::array<Word, WORDS> words{};

  static Bits only(std::size_t bit) {
    Bits result;
    set_bit(result.words, bit);
    return result;
  }
  [[nodiscard]] bool operator[](std::size_t bit) const { return test_bit(words, bit); }
  void flip(std::size_t bit) { words[bit / WORD_BITS] ^= bit_in_word(bit); }
  [[nodiscard]] bool any() const { return *this != Bits{}; }

  // 1 if the number of bits is odd, else 0.
  [[nodiscard]] int parity() const {
    Word all = 0;
    for (const Word word : words) {
      all ^= word;
    }
    return std::popcount(all) & 1;
  }

  // The lowest bit of a set that is not empty.
  [[nodiscard]] std::size_t first() const {
    std::size_t place = 0;
    while (words[place] == 0) {
      ++place;
    }
    return (place * WORD_BITS) + static_cast<std::size_t>(std::countr_zero(words[place]));
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t place = 0; place < WORDS; ++place) {
      for_each_bit(words[place], [&](std::size_t bit) { visit((place * WORD_BITS) + bit); });
    }
  }

  friend Bits operator^(Bits a, const Bits& b) {
    for (std::size_t place = 0; place < WORDS; ++place) {
      a.words[place] ^= b.words[place];
    }
    return a;
  }
  friend Bits operator&(Bits a, const Bits& b) {
    for (std::size_t place = 0; place < WORDS; ++place) {
      a.words[place] &= b.words[place];
    }
    return a;
  }
  friend bool operator==(const Bits& a, const Bits& b) {
    Word differing = 0;
    for (std::size_t place = 0; place < WORDS; ++place) {
      differing |= a.words[place] ^ b.words[place];
    }
    return differing == 0;
  }
};

// 2^64 divided by the golden ratio: the multiplier of Fibonacci hashing.
inline constexpr Word GOLDEN = 0x9E3779B97F4A7C15ULL;

// Folds a word into a hash. The high bits of the result are the well-mixed ones.
constexpr Word mix(Word hash, Word word) { return (std::rotl(hash, 29) ^ word) * GOLDEN; }

// The finaliser of SplitMix64. It is slower than `mix`, but mixes every bit of the result well.
constexpr Word scrambled(Word word) {
  word = (word ^ (word >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  word = (word ^ (word >> 27U)) * 0x94D049BB133111EBULL;
  return word ^ (word >> 31U);
}

struct HashWords {
  Word operator()(Word word) const { return mix(0, word ^ (word >> 32U)); }
  template <std::size_t WORDS>
  Word operator()(const Bits<WORDS>& bits) const {
    Word hash = 0;
    for (const Word word : bits.words) {
      hash = mix(hash, word);
    }
    return (*this)(hash);
  }
};

}  // namespace rqm

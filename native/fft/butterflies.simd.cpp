// Exchanging real and imaginary parts conjugates a transform, so merges run on exchanged parts with the same twiddles
// and the same small DFTs as splits.
#include "fft/butterflies.h"

#include "fft/small_dft.h"

namespace structsolve {
namespace {

constexpr Index kTile = kLanes * kLanes;
constexpr Index kTileTwiddles = 4 * (kLanes - 1);

[[gnu::always_inline]] inline ComplexPack exchanged(ComplexPack a) { return {a.im, a.re}; }

template <int Radix, class Twiddle>
[[gnu::always_inline]] inline void splitRows(ComplexPack* x, const Twiddle& twiddle) {
  UNROLLED for (int j = 1; j < Radix; ++j) x[j] = x[j] * twiddle(j);
  smallDft<Radix>(x);
}

template <int Radix, class Twiddle>
[[gnu::always_inline]] inline void mergeRows(ComplexPack* x, const Twiddle& twiddle) {
  smallDft<Radix>(x);
  UNROLLED for (int j = 1; j < Radix; ++j) x[j] = x[j] * twiddle(j);
}

// The twiddles of a tile's second split, where each lane is another block. They are cheaper to make than to fetch.
class LaneTwiddles {
 public:
  [[gnu::always_inline]] LaneTwiddles(const double* tileTwiddles, View<Complex> factors) {
    const SharedTwiddles firstLane{tileTwiddles + kTileTwiddles / 2};
    UNROLLED for (int j = 1; j < kLanes; ++j) values_[j - 1] = firstLane(j) * load(factors, j * kLanes);
  }
  [[gnu::always_inline]] ComplexPack operator()(int j) const { return values_[j - 1]; }

 private:
  ComplexPack values_[kLanes - 1];
};

template <int Radix>
[[gnu::always_inline]] inline void loadRows(ComplexPack* x, View<Complex> data, Index start, Index stride) {
  UNROLLED for (int j = 0; j < Radix; ++j) x[j] = load(data, start + j * stride);
}

template <int Radix>
[[gnu::always_inline]] inline void storeRows(const ComplexPack* x, Span<Complex> data, Index start, Index stride) {
  UNROLLED for (int j = 0; j < Radix; ++j) store(data, start + j * stride, x[j]);
}

// Calls body(rows, twiddles, start) on each tile. A whole tile at once would be a chain too long for the processor to
// overlap with the next, so each half is a loop of its own.
template <class Body>
[[gnu::always_inline]] inline void forTiles(const Tiles& tiles, const Span<Complex> data, const Body& body) {
  const double* twiddles = tiles.twiddles;
  for (Index start = 0; start < data.size(); start += kTile, twiddles += kTileTwiddles) {
    ComplexPack x[kLanes];
    loadRows<kLanes>(x, data, start, kLanes);
    body(x, twiddles, start);
    storeRows<kLanes>(x, data, start, kLanes);
  }
}

void splitAcrossRows(const Tiles& tiles, Span<Complex> data) {
  forTiles(tiles, data, [](ComplexPack* x, const double* twiddles, Index) __attribute__((always_inline)) {
    splitRows<kLanes>(x, SharedTwiddles{twiddles});
    transposeTile(x);
  });
}

void mergeAcrossRows(const Tiles& tiles, Span<Complex> data) {
  forTiles(tiles, exchanged(data), [](ComplexPack* x, const double* twiddles, Index) __attribute__((always_inline)) {
    transposeTile(x);
    mergeRows<kLanes>(x, SharedTwiddles{twiddles});
  });
}

// A source's part, with its last, partial pack set aside so that the loop has no lane-by-lane code.
class Reader {
 public:
  explicit Reader(View<double> values) : values_(values.re()), whole_(values.size() / kLanes * kLanes) {
    for (Index i = whole_; i < values.size(); ++i) ends_[i - whole_] = values[i];
  }
  [[gnu::always_inline]] Pack operator()(Index i) const {
    return load(i < whole_ ? values_ + i : i == whole_ ? ends_ : ends_ + kLanes);
  }

 private:
  const double* values_;
  Index whole_;
  double ends_[2 * kLanes] = {};
};

// Likewise a window: the packs that straddle its two ends are set aside until finish().
class Writer {
 public:
  explicit Writer(const Window& window)
      : values_(window.values.re()),
        first_(window.first),
        size_(window.values.size()),
        starts_(size_ < kLanes ? 0 : size_ - kLanes + 1) {}

  [[gnu::always_inline]] void operator()(Index i, Pack a) {
    const Index at = i - first_;
    if (static_cast<std::size_t>(at) < static_cast<std::size_t>(starts_)) {
      store(values_ + at, a);
    } else if (at > -kLanes && at < size_) [[unlikely]] {
      store(ends_[endCount_], a);
      endStarts_[endCount_++] = at;
    }
  }

  void finish() const {
    for (int end = 0; end < endCount_; ++end) {
      for (Index lane = 0, at = endStarts_[end]; lane < kLanes; ++lane, ++at) {
        if (at >= 0 && at < size_) values_[at] = ends_[end][lane];
      }
    }
  }

 private:
  double* values_;
  Index first_;
  Index size_;
  Index starts_;
  double ends_[2][kLanes];
  Index endStarts_[2];
  int endCount_ = 0;
};

// Calls body.operator()<radix>(). Radix 8 needs the 32 registers that come with 8 lanes.
template <class Body>
void withRadix(int radix, const Body& body) {
  switch (radix) {
    case 1:
      return body.template operator()<1>();
    case 2:
      return body.template operator()<2>();
    case 3:
      return body.template operator()<3>();
    case 4:
      return body.template operator()<4>();
    case 5:
      return body.template operator()<5>();
    case 7:
      return body.template operator()<7>();
    default:
      if constexpr (kLanes == 8) body.template operator()<8>();
  }
}

template <int Radix, bool Merges>
void sweepInPlace(const Sweep sweep, const Span<Complex> data) {
  for (Index block = 0; block < sweep.blocks; ++block) {
    const SharedTwiddles twiddles{sweep.twiddles + block * 2 * (Radix - 1)};
    const Index start = block * Radix * sweep.stride + sweep.firstColumn;
    for (Index i = start; i < start + sweep.columns; i += kLanes) {
      ComplexPack x[Radix];
      loadRows<Radix>(x, data, i, sweep.stride);
      if constexpr (Merges) {
        mergeRows<Radix>(x, twiddles);
      } else {
        splitRows<Radix>(x, twiddles);
      }
      storeRows<Radix>(x, data, i, sweep.stride);
    }
  }
}

template <int Radix>
void sweepFrom(const Sweep sweep, const Source& source, const Span<Complex> data) {
  const Reader re(source.re);
  const Reader im(source.im);
  for (Index i = sweep.firstColumn; i < sweep.firstColumn + sweep.columns; i += kLanes) {
    ComplexPack x[Radix];
    UNROLLED for (int j = 0; j < Radix; ++j) x[j] = {re(i + j * sweep.stride), im(i + j * sweep.stride)};
    splitRows<Radix>(x, SharedTwiddles{sweep.twiddles});
    storeRows<Radix>(x, data, i, sweep.stride);
  }
}

template <int Radix>
void sweepInto(const Sweep sweep, const Span<Complex> data, double scale, const Sink& sink) {
  Writer re(sink.re);
  Writer im(sink.im);
  for (Index i = sweep.firstColumn; i < sweep.firstColumn + sweep.columns; i += kLanes) {
    ComplexPack x[Radix];
    loadRows<Radix>(x, exchanged(data), i, sweep.stride);
    mergeRows<Radix>(x, SharedTwiddles{sweep.twiddles});
    UNROLLED for (int j = 0; j < Radix; ++j) {
      re(i + j * sweep.stride, x[j].im * scale);
      im(i + j * sweep.stride, x[j].re * scale);
    }
  }
  re.finish();
  im.finish();
}

}  // namespace

template <Level L>
void Butterflies<L>::split(const Sweep& sweep, Span<Complex> data) {
  withRadix(sweep.radix, [&]<int Radix>() { sweepInPlace<Radix, false>(sweep, data); });
}

template <Level L>
void Butterflies<L>::merge(const Sweep& sweep, Span<Complex> data) {
  withRadix(sweep.radix, [&]<int Radix>() { sweepInPlace<Radix, true>(sweep, exchanged(data)); });
}

template <Level L>
void Butterflies<L>::splitFrom(const Sweep& sweep, const Source& source, Span<Complex> data) {
  withRadix(sweep.radix, [&]<int Radix>() { sweepFrom<Radix>(sweep, source, data); });
}

template <Level L>
void Butterflies<L>::mergeInto(const Sweep& sweep, Span<Complex> data, double scale, const Sink& sink) {
  withRadix(sweep.radix, [&]<int Radix>() { sweepInto<Radix>(sweep, data, scale, sink); });
}

template <Level L>
void Butterflies<L>::splitTiles(const Tiles& tiles, Span<Complex> data) {
  splitAcrossRows(tiles, data);
  forTiles(tiles, data, [&](ComplexPack* x, const double* twiddles, Index) __attribute__((always_inline)) {
    splitRows<kLanes>(x, LaneTwiddles(twiddles, tiles.laneFactors));
  });
}

template <Level L>
void Butterflies<L>::mergeTiles(const Tiles& tiles, Span<Complex> data) {
  forTiles(tiles, exchanged(data), [&](ComplexPack* x, const double* twiddles, Index) __attribute__((always_inline)) {
    mergeRows<kLanes>(x, LaneTwiddles(twiddles, tiles.laneFactors));
  });
  mergeAcrossRows(tiles, data);
}

template <Level L>
void Butterflies<L>::filterTiles(const Tiles& tiles, View<Complex> symbol, bool conjugate, Span<Complex> data) {
  const double sign = conjugate ? -1 : 1;
  splitAcrossRows(tiles, data);
  forTiles(tiles, data, [&](ComplexPack* x, const double* twiddles, Index start) __attribute__((always_inline)) {
    const LaneTwiddles byLane(twiddles, tiles.laneFactors);
    splitRows<kLanes>(x, byLane);
    UNROLLED for (int j = 0; j < kLanes; ++j) {
      const ComplexPack factor = load(symbol, start + j * kLanes);
      x[j] = exchanged(x[j] * ComplexPack{factor.re, factor.im * sign});
    }
    mergeRows<kLanes>(x, byLane);
    UNROLLED for (int j = 0; j < kLanes; ++j) x[j] = exchanged(x[j]);
  });
  mergeAcrossRows(tiles, data);
}

template <Level L>
void Butterflies<L>::sumAndDifference(double scale, Span<double> a, Span<double> b) {
  for (Index i = 0; i < a.size(); i += kLanes) {
    const Pack low = load(a, i);
    const Pack high = load(b, i);
    store(a, i, (low + high) * scale);
    store(b, i, (low - high) * scale);
  }
}

template struct Butterflies<kLevel>;

}  // namespace structsolve

// Borrowed vectors. A complex one keeps its real and imaginary parts in separate arrays.
// Buffer derives from Span, and Span from View, so a template deduces S from any of the three.
#pragma once

#include "runtime/scalar.h"

namespace structsolve {

// What `span[i]` gives for complex entries: the value, which also writes through when assigned to at once.
class ComplexSlot : public Complex {
 public:
  ComplexSlot(double* reSlot, double* imSlot) : Complex(*reSlot, *imSlot), reSlot_(reSlot), imSlot_(imSlot) {}
  ComplexSlot(const ComplexSlot&) = default;

  void operator=(Complex value) const&& {
    *reSlot_ = value.re;
    *imSlot_ = value.im;
  }
  void operator=(const ComplexSlot& other) const&& { write(other); }
  void operator+=(Complex value) const&& { write(*this + value); }
  void operator-=(Complex value) const&& { write(*this - value); }
  void operator*=(Complex value) const&& { write(*this * value); }
  void operator/=(Complex value) const&& { write(*this / value); }

 private:
  void write(Complex value) const { static_cast<const ComplexSlot&&>(*this) = value; }

  double* reSlot_;
  double* imSlot_;
};

template <Scalar S>
class View {
 public:
  View() = default;
  // `im` is ignored when S is real.
  View(const double* re, const double* im, Index size)
      : re_(const_cast<double*>(re)), im_(const_cast<double*>(im)), size_(size) {}
  View(const double* re, Index size)
    requires(!kIsComplex<S>)
      : View(re, nullptr, size) {}

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const double* re() const { return re_; }
  const double* im() const { return im_; }
  View<double> realPart() const { return {re_, nullptr, size_}; }
  View<double> imagPart() const { return {im_, nullptr, size_}; }

  S operator[](Index i) const {
    if constexpr (kIsComplex<S>) {
      return {re_[i], im_[i]};
    } else {
      return re_[i];
    }
  }

  View slice(Index start, Index count) const { return {re_ + start, kIsComplex<S> ? im_ + start : nullptr, count}; }
  View first(Index count) const { return slice(0, count); }
  View from(Index start) const { return slice(start, size_ - start); }

 protected:
  double* re_ = nullptr;
  double* im_ = nullptr;
  Index size_ = 0;
};

template <Scalar S>
class Span : public View<S> {
 public:
  Span() = default;
  Span(double* re, double* im, Index size) : View<S>(re, im, size) {}
  Span(double* re, Index size)
    requires(!kIsComplex<S>)
      : View<S>(re, size) {}

  double* re() const { return this->re_; }
  double* im() const { return this->im_; }
  Span<double> realPart() const { return {re(), nullptr, this->size_}; }
  Span<double> imagPart() const { return {im(), nullptr, this->size_}; }

  decltype(auto) operator[](Index i) const {
    if constexpr (kIsComplex<S>) {
      return ComplexSlot(re() + i, im() + i);
    } else {
      return re()[i];
    }
  }

  void swapEntries(Index i, Index j) const {
    const S kept = (*this)[i];
    (*this)[i] = (*this)[j];
    (*this)[j] = kept;
  }

  Span slice(Index start, Index count) const { return {re() + start, kIsComplex<S> ? im() + start : nullptr, count}; }
  Span first(Index count) const { return slice(0, count); }
  Span from(Index start) const { return slice(start, this->size_ - start); }
};

// With its real and imaginary parts exchanged, which makes it i·conj(x) at no cost.
[[gnu::always_inline]] inline Span<Complex> exchanged(Span<Complex> x) { return {x.im(), x.re(), x.size()}; }

}  // namespace structsolve

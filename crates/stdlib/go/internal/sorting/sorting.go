// Package sorting holds the algorithms behind packages sort and slices.
//
// They are generic over the sequence, so each use compiles to code of its own with the comparison inlined.
package sorting

import "math/bits"

// Sequence is something whose elements can be compared and exchanged by index.
type Sequence interface {
	Less(i, j int) bool
	Swap(i, j int)
}

// Short is the length up to which insertion sort is used, so that equal elements keep their order.
const Short = 12

// Unstable sorts the first n elements by pattern-defeating quicksort (Peters, 2021).
func Unstable[S Sequence](s S, n int) { quick(s, 0, n, 2*bits.Len(uint(n))) }

func insertion[S Sequence](s S, lo, hi int) {
	for next := lo + 1; next < hi; next++ {
		for i := next; i > lo && s.Less(i, i-1); i-- {
			s.Swap(i, i-1)
		}
	}
}

// quick sorts [lo, hi). No element there is less than the one before lo.
func quick[S Sequence](s S, lo, hi, budget int) {
	for ; hi-lo > Short; budget-- {
		if budget == 0 {
			heapSort(s, lo, hi)
			return
		}
		if finishRun(s, lo, hi) {
			return
		}
		s.Swap(lo, choosePivot(s, lo, hi))
		if lo > 0 && !s.Less(lo-1, lo) {
			lo = gatherEqual(s, lo, hi)
			continue
		}
		// Recursing into the smaller side bounds the stack.
		if at := partition(s, lo, hi); at-lo < hi-at {
			quick(s, lo, at, budget-1)
			lo = at + 1
		} else {
			quick(s, at+1, hi, budget-1)
			hi = at
		}
	}
	insertion(s, lo, hi)
}

// finishRun sorts a range that already ascends or strictly descends, and reports whether it was one.
func finishRun[S Sequence](s S, lo, hi int) bool {
	descending := s.Less(lo+1, lo)
	for i := lo + 2; i < hi; i++ {
		if s.Less(i, i-1) != descending {
			return false
		}
	}
	for hi--; descending && lo < hi; lo, hi = lo+1, hi-1 {
		s.Swap(lo, hi)
	}
	return true
}

func median[S Sequence](s S, a, b, c int) int {
	ab := s.Less(a, b)
	if ab == s.Less(b, c) {
		return b
	}
	if ab == s.Less(a, c) {
		return c
	}
	return a
}

func choosePivot[S Sequence](s S, lo, hi int) int {
	n := hi - lo
	if n < 64 {
		return median(s, lo+n/4, lo+n/2, hi-1-n/4)
	}
	// Uneven spacing keeps periodic input from showing the same value at every sample.
	at := func(sample int) int { return lo + n/9*sample + sample*sample%7 }
	return median(s, median(s, at(0), at(3), at(6)), median(s, at(1), at(4), at(7)), median(s, at(2), at(5), at(8)))
}

// partition moves the pivot from lo to its final place, with only lesser elements before it.
func partition[S Sequence](s S, lo, hi int) int {
	left, right := lo+1, hi
	for left < right {
		if s.Less(left, lo) {
			left++
			continue
		}
		for right--; left < right && !s.Less(right, lo); {
			right--
		}
		if left < right {
			s.Swap(left, right)
			left++
		}
	}
	s.Swap(lo, left-1)
	return left - 1
}

// gatherEqual brings forward the elements equal to the minimum at lo, and returns where they end.
func gatherEqual[S Sequence](s S, lo, hi int) int {
	end := lo + 1
	for i := end; i < hi; i++ {
		if !s.Less(lo, i) {
			if i != end {
				s.Swap(i, end)
			}
			end++
		}
	}
	return end
}

func heapSort[S Sequence](s S, lo, hi int) {
	sink := func(parent, size int) {
		for child := 2*parent + 1; child < size; parent, child = child, 2*child+1 {
			if child+1 < size && s.Less(lo+child, lo+child+1) {
				child++
			}
			if !s.Less(lo+parent, lo+child) {
				return
			}
			s.Swap(lo+parent, lo+child)
		}
	}
	for i := (hi-lo)/2 - 1; i >= 0; i-- {
		sink(i, hi-lo)
	}
	for size := hi - lo - 1; size > 0; size-- {
		s.Swap(lo, lo+size)
		sink(0, size)
	}
}

// Stable sorts the indices of the first n elements, then moves each element once.
func Stable[S Sequence](s S, n int) {
	if n <= 2*Short {
		insertion(s, 0, n)
		return
	}
	source := make([]int, n)
	for i := range source {
		source[i] = i
	}
	Merge(source, func(i, j int) int {
		if s.Less(i, j) {
			return -1
		}
		return 0
	})
	for first := range source {
		at := first
		for source[at] != first && source[at] != at {
			from := source[at]
			s.Swap(at, from)
			source[at], at = at, from
		}
		source[at] = at
	}
}

// Merge sorts x stably. Only whether compare is negative matters.
func Merge[E any](x []E, compare func(a, b E) int) {
	var spare []E
	if len(x) > Short {
		spare = make([]E, len(x)/2)
	}
	mergeSort(x, spare, compare)
}

func mergeSort[E any](x, spare []E, compare func(a, b E) int) {
	if len(x) <= Short {
		for next := 1; next < len(x); next++ {
			for i := next; i > 0 && compare(x[i], x[i-1]) < 0; i-- {
				x[i], x[i-1] = x[i-1], x[i]
			}
		}
		return
	}
	right := len(x) / 2
	mergeSort(x[:right], spare, compare)
	mergeSort(x[right:], spare, compare)
	if compare(x[right], x[right-1]) >= 0 {
		return
	}
	waiting := spare[:copy(spare, x[:right])]
	left, out := 0, 0
	for ; left < len(waiting) && right < len(x); out++ {
		if compare(x[right], waiting[left]) < 0 {
			x[out] = x[right]
			right++
		} else {
			x[out] = waiting[left]
			left++
		}
	}
	copy(x[out:], waiting[left:])
}

// Natives for the commonest element types.

func Ints(x []int)
func Int64s(x []int64)
func Int32s(x []int32)
func Uint64s(x []uint64)
func Uint32s(x []uint32)
func Bytes(x []byte)
func Float64s(x []float64)
func Strings(x []string)

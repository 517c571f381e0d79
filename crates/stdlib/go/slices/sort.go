package slices

import (
	"cmp"
	"internal/sorting"
)

type ordered[E cmp.Ordered] []E

func (s ordered[E]) Less(i, j int) bool { return cmp.Less(s[i], s[j]) }
func (s ordered[E]) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }

type compared[E any] struct {
	x       []E
	compare func(a, b E) int
}

func (s compared[E]) Less(i, j int) bool { return s.compare(s.x[i], s.x[j]) < 0 }
func (s compared[E]) Swap(i, j int)      { s.x[i], s.x[j] = s.x[j], s.x[i] }

func Sort[S ~[]E, E cmp.Ordered](x S) {
	switch plain := any([]E(x)).(type) {
	case []int:
		sorting.Ints(plain)
	case []string:
		sorting.Strings(plain)
	case []float64:
		sorting.Float64s(plain)
	case []int64:
		sorting.Int64s(plain)
	case []int32:
		sorting.Int32s(plain)
	case []uint64:
		sorting.Uint64s(plain)
	case []uint32:
		sorting.Uint32s(plain)
	case []byte:
		sorting.Bytes(plain)
	default:
		sorting.Unstable(ordered[E](x), len(x))
	}
}

func SortFunc[S ~[]E, E any](x S, cmp func(a, b E) int) {
	sorting.Unstable(compared[E]{x, cmp}, len(x))
}

func SortStableFunc[S ~[]E, E any](x S, cmp func(a, b E) int) { sorting.Merge([]E(x), cmp) }

func IsSorted[S ~[]E, E cmp.Ordered](x S) bool { return IsSortedFunc(x, cmp.Compare[E]) }

func IsSortedFunc[S ~[]E, E any](x S, cmp func(a, b E) int) bool {
	for i := 1; i < len(x); i++ {
		if cmp(x[i], x[i-1]) < 0 {
			return false
		}
	}
	return true
}

func first[E any](x []E, caller string) E {
	if len(x) == 0 {
		panic("slices." + caller + ": empty list")
	}
	return x[0]
}

func Min[S ~[]E, E cmp.Ordered](x S) E {
	best := first[E](x, "Min")
	for _, v := range x[1:] {
		best = min(best, v)
	}
	return best
}

func Max[S ~[]E, E cmp.Ordered](x S) E {
	best := first[E](x, "Max")
	for _, v := range x[1:] {
		best = max(best, v)
	}
	return best
}

func MinFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	best := first[E](x, "MinFunc")
	for _, v := range x[1:] {
		if cmp(v, best) < 0 {
			best = v
		}
	}
	return best
}

func MaxFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	best := first[E](x, "MaxFunc")
	for _, v := range x[1:] {
		if cmp(v, best) > 0 {
			best = v
		}
	}
	return best
}

func BinarySearch[S ~[]E, E cmp.Ordered](x S, target E) (int, bool) {
	lo, hi := 0, len(x)
	for lo < hi {
		if middle := lo + (hi-lo)>>1; cmp.Less(x[middle], target) {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo, lo < len(x) && !cmp.Less(target, x[lo])
}

func BinarySearchFunc[S ~[]E, E, T any](x S, target T, cmp func(E, T) int) (int, bool) {
	lo, hi := 0, len(x)
	for lo < hi {
		if middle := lo + (hi-lo)>>1; cmp(x[middle], target) < 0 {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo, lo < len(x) && cmp(x[lo], target) == 0
}

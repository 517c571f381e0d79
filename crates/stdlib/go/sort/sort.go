// Package sort sorts and searches collections by index.
package sort

import (
	"internal/sorting"
	"reflect"
)

// Interface is a collection that can be sorted.
type Interface interface {
	Len() int
	Less(i, j int) bool
	Swap(i, j int)
}

func Sort(data Interface)          { sorting.Unstable(data, data.Len()) }
func Stable(data Interface)        { sorting.Stable(data, data.Len()) }
func IsSorted(data Interface) bool { return ascends(data.Len(), data.Less) }

func ascends(n int, less func(i, j int) bool) bool {
	for i := 1; i < n; i++ {
		if less(i, i-1) {
			return false
		}
	}
	return true
}

type reverse struct{ Interface }

func (r reverse) Less(i, j int) bool { return r.Interface.Less(j, i) }

func Reverse(data Interface) Interface { return &reverse{data} }

type callbacks struct {
	less func(i, j int) bool
	swap func(i, j int)
}

func (c callbacks) Less(i, j int) bool { return c.less(i, j) }
func (c callbacks) Swap(i, j int)      { c.swap(i, j) }

// swapper avoids reflection for the commonest slices.
func swapper(x any) (swap func(i, j int), n int) {
	switch s := x.(type) {
	case []int:
		return IntSlice(s).Swap, len(s)
	case []string:
		return StringSlice(s).Swap, len(s)
	case []float64:
		return Float64Slice(s).Swap, len(s)
	}
	return reflectiveSwapper(x)
}

func reflectiveSwapper(x any) (swap func(i, j int), n int) {
	return reflect.Swapper(x), reflect.ValueOf(x).Len()
}

func Slice(x any, less func(i, j int) bool) {
	swap, n := swapper(x)
	sorting.Unstable(callbacks{less, swap}, n)
}

func SliceStable(x any, less func(i, j int) bool) {
	swap, n := swapper(x)
	sorting.Stable(callbacks{less, swap}, n)
}

func SliceIsSorted(x any, less func(i, j int) bool) bool {
	return ascends(reflect.ValueOf(x).Len(), less)
}

// Search returns the first index in [0, n) at which f is true, or n.
func Search(n int, f func(int) bool) int {
	lo := 0
	for lo < n {
		if middle := lo + (n-lo)>>1; f(middle) {
			n = middle
		} else {
			lo = middle + 1
		}
	}
	return lo
}

func Find(n int, cmp func(int) int) (i int, found bool) {
	i = Search(n, func(i int) bool { return cmp(i) <= 0 })
	return i, i < n && cmp(i) == 0
}

func SearchInts(a []int, x int) int             { return searchValue(a, x) }
func SearchFloat64s(a []float64, x float64) int { return searchValue(a, x) }
func SearchStrings(a []string, x string) int    { return searchValue(a, x) }

func searchValue[E int | float64 | string](a []E, x E) int {
	return Search(len(a), func(i int) bool { return a[i] >= x })
}

func Ints(x []int)         { sorting.Ints(x) }
func Float64s(x []float64) { sorting.Float64s(x) }
func Strings(x []string)   { sorting.Strings(x) }

func IntsAreSorted(x []int) bool         { return ascends(len(x), IntSlice(x).Less) }
func Float64sAreSorted(x []float64) bool { return ascends(len(x), Float64Slice(x).Less) }
func StringsAreSorted(x []string) bool   { return ascends(len(x), StringSlice(x).Less) }

type IntSlice []int

func (x IntSlice) Len() int           { return len(x) }
func (x IntSlice) Less(i, j int) bool { return x[i] < x[j] }
func (x IntSlice) Swap(i, j int)      { x[i], x[j] = x[j], x[i] }
func (x IntSlice) Sort()              { Ints(x) }
func (p IntSlice) Search(x int) int   { return SearchInts(p, x) }

// Float64Slice puts NaN before every number.
type Float64Slice []float64

func (x Float64Slice) Len() int             { return len(x) }
func (x Float64Slice) Less(i, j int) bool   { return x[i] < x[j] || x[i] != x[i] && x[j] == x[j] }
func (x Float64Slice) Swap(i, j int)        { x[i], x[j] = x[j], x[i] }
func (x Float64Slice) Sort()                { Float64s(x) }
func (p Float64Slice) Search(x float64) int { return SearchFloat64s(p, x) }

type StringSlice []string

func (x StringSlice) Len() int            { return len(x) }
func (x StringSlice) Less(i, j int) bool  { return x[i] < x[j] }
func (x StringSlice) Swap(i, j int)       { x[i], x[j] = x[j], x[i] }
func (x StringSlice) Sort()               { Strings(x) }
func (p StringSlice) Search(x string) int { return SearchStrings(p, x) }

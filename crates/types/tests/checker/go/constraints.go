package main

type Integer interface{ ~int | ~int64 }
type Exact interface{ int | int64 }
type Count int
type Set[K comparable] map[K]bool
type List[T any] []T
type Ordered[T Ordered[T]] interface{ Less(T) bool }
type Pairs[T any] = List[[2]T]

type (
	_             interface{ ~Count }           /* ERROR "invalid use of ~ (underlying type of Count is int)" */
	_             interface{ ~int | Count }     /* ERROR "overlapping terms" */
	_             interface{ int | error }      /* ERROR "contains methods" */
	_             interface{ int | comparable } /* ERROR "cannot use comparable in union" */
	_[P any]      P                             /* ERROR "cannot use a type parameter as RHS" */
	_[P any, Q P] int                           /* ERROR "cannot use a type parameter as constraint" */
	_[P any]      interface{ P }                /* ERROR "term cannot be a type parameter" */
	_[P any]      struct{ P }                   /* ERROR "embedded field type cannot be a (pointer to a) type parameter" */
	_[P any]      map[P]int                     /* ERROR "missing comparable constraint" */
)

var (
	_ Integer        /* ERROR "cannot use type Integer outside a type constraint" */
	_ List           /* ERROR "cannot use generic type List without instantiation" */
	_ List[int, int] /* ERROR "too many type arguments" */
	_ Count[int]     /* ERROR "Count is not a generic type" */
	_ Set[any]
	_ Set[[]int]   /* ERROR "[]int does not satisfy comparable" */
	_ List[[2]int] = Pairs[int]{}
	_              = exact[Count] /* ERROR "possibly missing ~ for int in Exact" */
	_              = sum[string]  /* ERROR "string does not satisfy Integer" */
)

func exact[T Exact]() {}

func sum[T Integer](a, b T) T {
	exact[T]() /* ERROR "T does not satisfy Exact" */
	_ = T(1.5) /* ERROR "cannot convert" */
	return a + b<<1 + 2
}

func operations[T any, S ~[]T, B ~string | ~[]byte, C chan T | <-chan T, M []int | map[int]int](t T, s S, b B, c C, m M) {
	_ = t == t  /* ERROR "incomparable types in type set" */
	_ = t.(int) /* ERROR "cannot use type assertion on type parameter value" */
	_, _ = any(t).(T)
	_ = append(s[1:], s[0], <-c)
	_, _, _ = b[0], b[1:], len(m)
	b[0] = 1      /* ERROR "cannot assign" */
	c <- t        /* ERROR "cannot send to receive-only channel" */
	for range m { /* ERROR "have different underlying types" */
	}
}

func (List[E]) First() (e E) { return }
func (List[A, B]) Two()      {} /* ERROR "receiver declares 2 type parameters, but receiver base type declares 1" */
func (Pairs[T]) Alias()      {} /* ERROR "cannot define new methods on generic alias type" */

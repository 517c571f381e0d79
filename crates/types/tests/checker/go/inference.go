package main

type List[T any] []T
type Getter[T any] interface{ Get() T }
type Cell struct{}
type Names []string

func (*Cell) Get() string                        { return "" }
func (l List[T]) Map[R any](f func(T) R) List[R] { return nil }

func same[T any](a, b T) T       { return a }
func id[T any](x T) T            { return x }
func zero[T any]() (t T)         { return }
func first[S ~[]E, E any](s S) E { return s[0] }
func get[T any](g Getter[T]) T   { return g.Get() }
func fresh[T any, P interface {
	*T
	Get() string
}]() P                                   { return new(T) }
func apply[A, B any](a A, f func(A) B) B { return f(a) }
func swap[A, B any](a A, b B)            { swap(b, a) }

var (
	_ float64    = same(1, 2.5)
	_ int8       = same(1, int8(2))
	_ Names      = same([]string{}, Names{})
	_ <-chan int = same(make(chan int), make(<-chan int))
	_ string     = first(Names{})
	_ string     = first[Names](nil)
	_ string     = get(&Cell{})
	_ *Cell      = fresh[Cell]()
	_ int        = apply(1, id)
	_ List[int]  = List[int]{}.Map(id)

	_ func(int) int                              = id
	_                                            = []func() string{zero}
	_ func(List[int], func(int) bool) List[bool] = List[int].Map

	_ = same(1, "a")            /* ERROR "mismatched types untyped int and untyped string (cannot infer T)" */
	_ = same(int8(1), int16(1)) /* ERROR "type int16 of int16(1) does not match inferred type int8 for T" */
	_ = zero()                  /* ERROR "in call to zero, cannot infer T" */
	_ = id(nil)                 /* ERROR "cannot infer T" */
	_ = first(1)                /* ERROR "cannot infer" */
	_ = first(Cell{})           /* ERROR "S (type Cell) does not satisfy ~[]E" */
	_ = id                      /* ERROR "cannot use generic function id without instantiation" */
	_ = (id)(1)                 /* ERROR "without instantiation" */
	_ = id[int, int]            /* ERROR "got 2 type arguments but want 1" */

	_ func(int) string                          = id          /* ERROR "does not match type func(int) string" */
	_ interface{ Map(func(int) int) List[int] } = List[int]{} /* ERROR "does not implement" */
)

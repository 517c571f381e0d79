package main

type Left struct{ shared, Count int }
type Right struct{ shared int }
type Both struct {
	Left
	*Right
}
type Hides struct {
	Both
	shared string
}
type Ref *Left

func (*Left) reset() {}
func (*Right) flip() {}

func value() Both { return Both{} }

func selectors(b Both, h *Hides, r Ref, e *error, x error) {
	_ = b.shared /* ERROR "ambiguous selector b.shared" */
	var _ string = h.shared
	_ = b.count /* ERROR "type Both has no field or method count, but does have field Count" */
	b.rest()    /* ERROR "has no field or method rest) (did you mean reset?)" */
	b.reset()
	value().flip()
	value().reset() /* ERROR "cannot call pointer method reset on Both" */
	value().Right.shared = 1
	value().Count = 1 /* ERROR "cannot assign" */
	_ = r.Count
	r.reset() /* ERROR "r.reset undefined" */
	e.Error() /* ERROR "type *error is pointer to interface, not interface" */

	var _ func(*Both) = (*Both).reset
	var _ func(error) string = error.Error
	_ = Both.reset /* ERROR "needs pointer receiver (*Both).reset" */
	_ = b.(Left)   /* ERROR "is not an interface" */
	_ = x.(Left)   /* ERROR "impossible type assertion" */
}

// Package ring is a circular list.
package ring

// Ring is an element of a circle, and stands for the whole of it. The zero value is a circle of one.
type Ring struct {
	next, prev *Ring
	Value      any
}

func New(n int) *Ring {
	if n <= 0 {
		return nil
	}
	first := new(Ring)
	for range n - 1 {
		first.Link(new(Ring))
	}
	return first
}

func (r *Ring) Next() *Ring {
	if r.next == nil {
		return r
	}
	return r.next
}

func (r *Ring) Prev() *Ring {
	if r.prev == nil {
		return r
	}
	return r.prev
}

func (r *Ring) Move(n int) *Ring {
	for ; n > 0; n-- {
		r = r.Next()
	}
	for ; n < 0; n++ {
		r = r.Prev()
	}
	return r
}

// Link makes s follow r, and returns what followed r before.
func (r *Ring) Link(s *Ring) *Ring {
	followed := r.Next()
	if s != nil {
		preceded := s.Prev()
		r.next, s.prev = s, r
		preceded.next, followed.prev = followed, preceded
	}
	return followed
}

func (r *Ring) Unlink(n int) *Ring {
	if n <= 0 {
		return nil
	}
	return r.Link(r.Move(n).Next())
}

func (r *Ring) Len() int {
	n := 0
	r.Do(func(any) { n++ })
	return n
}

func (r *Ring) Do(f func(any)) {
	for at := r; at != nil; {
		f(at.Value)
		if at = at.Next(); at == r {
			return
		}
	}
}

// Package list is a doubly linked list.
package list

// Element is one link of a list.
type Element struct {
	next, prev *Element
	list       *List
	Value      any
}

func (e *Element) Next() *Element { return e.next }
func (e *Element) Prev() *Element { return e.prev }

// List is a chain of elements, with nil beyond each end. The zero value is empty.
type List struct {
	front, back *Element
	len         int
}

func New() *List { return new(List) }

func (l *List) Init() *List {
	*l = List{}
	return l
}

func (l *List) Len() int        { return l.len }
func (l *List) Front() *Element { return l.front }
func (l *List) Back() *Element  { return l.back }

// join makes neighbours of two elements; nil stands for an end.
func (l *List) join(left, right *Element) {
	if left == nil {
		l.front = right
	} else {
		left.next = right
	}
	if right == nil {
		l.back = left
	} else {
		right.prev = left
	}
}

func (l *List) insert(v any, left, right *Element) *Element {
	e := &Element{list: l, Value: v}
	l.join(left, e)
	l.join(e, right)
	l.len++
	return e
}

func (l *List) move(e, left, right *Element) {
	if e.list == l && e != left && e != right {
		l.join(e.prev, e.next)
		l.join(left, e)
		l.join(e, right)
	}
}

func (l *List) Remove(e *Element) any {
	if e.list == l {
		l.join(e.prev, e.next)
		e.next, e.prev, e.list = nil, nil, nil
		l.len--
	}
	return e.Value
}

func (l *List) PushFront(v any) *Element { return l.insert(v, nil, l.front) }
func (l *List) PushBack(v any) *Element  { return l.insert(v, l.back, nil) }
func (l *List) MoveToFront(e *Element)   { l.move(e, nil, l.front) }
func (l *List) MoveToBack(e *Element)    { l.move(e, l.back, nil) }

func (l *List) InsertBefore(v any, mark *Element) *Element {
	if mark.list != l {
		return nil
	}
	return l.insert(v, mark.prev, mark)
}

func (l *List) InsertAfter(v any, mark *Element) *Element {
	if mark.list != l {
		return nil
	}
	return l.insert(v, mark, mark.next)
}

func (l *List) MoveBefore(e, mark *Element) {
	if mark.list == l {
		l.move(e, mark.prev, mark)
	}
}

func (l *List) MoveAfter(e, mark *Element) {
	if mark.list == l {
		l.move(e, mark, mark.next)
	}
}

func (l *List) PushBackList(other *List) {
	e := other.front
	for range other.len {
		l.PushBack(e.Value)
		e = e.next
	}
}

func (l *List) PushFrontList(other *List) {
	e := other.back
	for range other.len {
		l.PushFront(e.Value)
		e = e.prev
	}
}

// Heaps, lists, rings and interned values.
package main

import (
	"container/heap"
	"container/list"
	"container/ring"
	"fmt"
	"sort"
	"strings"
	"unique"
)

type numbers struct{ sort.IntSlice }

func (n *numbers) Push(x any) { n.IntSlice = append(n.IntSlice, x.(int)) }

func (n *numbers) Pop() any {
	last := n.IntSlice[n.Len()-1]
	n.IntSlice = n.IntSlice[:n.Len()-1]
	return last
}

func main() {
	h := &numbers{[]int{5, 9, 2, 7, 4}}
	heap.Init(h)
	heap.Push(h, 1)
	fmt.Println(heap.Remove(h, 2), heap.Pop(h), h.IntSlice)

	var l list.List
	a, b := l.PushBack("a"), l.PushBack("b")
	l.MoveAfter(a, b)
	l.MoveToBack(a)
	l.PushFrontList(&l)
	l.Remove(b)
	l.Remove(b)
	for e := l.Back(); e != nil; e = e.Prev() {
		fmt.Print(e.Value)
	}
	fmt.Println(l.Len())

	r := ring.New(5)
	fmt.Println(r.Unlink(2).Len(), r.Len(), r.Move(-3) == r)

	fmt.Println(unique.Make("aa") == unique.Make(strings.Repeat("a", 2)), unique.Make(1) == unique.Make(2))
}

// expect: 2 1 [4 7 5 9]
// expect: aab3
// expect: 2 3 true
// expect: true false

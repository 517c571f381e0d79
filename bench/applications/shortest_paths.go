// Dijkstra's search with container/heap, and a breadth-first search, over adjacency lists.
package main

import (
	"container/heap"
	"fmt"
	"math"
)

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

type edge struct{ to, cost int }

type visit struct{ node, distance int }

type queue []visit

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].distance < q[j].distance }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(visit)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func distances(graph [][]edge, from int) []int {
	best := make([]int, len(graph))
	for i := range best {
		best[i] = math.MaxInt
	}
	best[from] = 0
	for open := (&queue{{from, 0}}); open.Len() > 0; {
		v := heap.Pop(open).(visit)
		if v.distance > best[v.node] {
			continue
		}
		for _, e := range graph[v.node] {
			if d := v.distance + e.cost; d < best[e.to] {
				best[e.to] = d
				heap.Push(open, visit{e.to, d})
			}
		}
	}
	return best
}

func farthest(graph [][]edge, from int) (hops int) {
	seen := map[int]int{from: 0}
	for open := []int{from}; len(open) > 0; open = open[1:] {
		hops = seen[open[0]]
		for _, e := range graph[open[0]] {
			if _, ok := seen[e.to]; !ok {
				seen[e.to] = hops + 1
				open = append(open, e.to)
			}
		}
	}
	return hops
}

func main() {
	const nodes = 40000
	rng := lcg(2)
	graph := make([][]edge, nodes)
	for n := range graph {
		graph[n] = append(graph[n], edge{(n + 1) % nodes, 500})
		for range rng.intn(8) {
			graph[n] = append(graph[n], edge{rng.intn(nodes), 1 + rng.intn(100)})
		}
	}
	total, hops := 0, 0
	for from := range 30 {
		for _, d := range distances(graph, from) {
			total += d
		}
		hops += farthest(graph, from)
	}
	fmt.Println("total", total, "hops", hops)
}

// A generic least-recently-used cache behind a mutex, with struct keys and deferred unlocking.
package main

import (
	"fmt"
	"sync"
)

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

type entry[K comparable, V any] struct {
	key            K
	value          V
	previous, next *entry[K, V]
}

type cache[K comparable, V any] struct {
	mu       sync.Mutex
	entries  map[K]*entry[K, V]
	ring     entry[K, V]
	capacity int
}

func newCache[K comparable, V any](capacity int) *cache[K, V] {
	c := &cache[K, V]{entries: map[K]*entry[K, V]{}, capacity: capacity}
	c.ring.previous, c.ring.next = &c.ring, &c.ring
	return c
}

func (e *entry[K, V]) unlink() { e.previous.next, e.next.previous = e.next, e.previous }

func (c *cache[K, V]) pushFront(e *entry[K, V]) {
	e.previous, e.next = &c.ring, c.ring.next
	e.previous.next, e.next.previous = e, e
}

func (c *cache[K, V]) get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.entries[key]
	if !ok {
		return value, false
	}
	e.unlink()
	c.pushFront(e)
	return e.value, true
}

func (c *cache[K, V]) put(key K, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.entries) == c.capacity {
		oldest := c.ring.previous
		oldest.unlink()
		delete(c.entries, oldest.key)
	}
	e := &entry[K, V]{key: key, value: value}
	c.entries[key] = e
	c.pushFront(e)
}

type tile struct{ x, y int }

type asset struct {
	kind string
	id   int
}

func main() {
	rng, hits := lcg(3), 0
	tiles, assets := newCache[tile, int](4096), newCache[asset, []int](1024)
	kinds := []string{"texture", "mesh", "sound"}
	for range 2500000 {
		t := tile{rng.intn(rng.intn(150) + 1), rng.intn(rng.intn(150) + 1)}
		if v, ok := tiles.get(t); ok {
			hits += v & 1
		} else {
			tiles.put(t, t.x*t.y)
		}
		a := asset{kinds[rng.intn(3)], rng.intn(rng.intn(900) + 1)}
		if v, ok := assets.get(a); ok {
			hits += len(v)
		} else {
			assets.put(a, make([]int, a.id%4))
		}
	}
	fmt.Println("hits", hits)
}

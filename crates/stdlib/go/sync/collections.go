package sync

import "internal/machine"

// poolLimit bounds what a Pool keeps alive, since the collector never empties it.
const poolLimit = 256

type Pool struct {
	idle []any
	New  func() any
}

func (p *Pool) Put(x any) {
	machine.Fence()
	if x != nil && len(p.idle) < poolLimit {
		p.idle = append(p.idle, x)
	}
}

func (p *Pool) Get() (x any) {
	machine.Fence()
	if last := len(p.idle) - 1; last >= 0 {
		x, p.idle[last] = p.idle[last], nil
		p.idle = p.idle[:last]
	} else if p.New != nil {
		x = p.New()
	}
	return x
}

type Map struct{ entries map[any]any }

func (m *Map) Load(key any) (value any, ok bool) {
	machine.Fence()
	value, ok = m.entries[key]
	return value, ok
}

func (m *Map) Store(key, value any) {
	machine.Fence()
	if m.entries == nil {
		m.entries = map[any]any{}
	}
	m.entries[key] = value
}

func (m *Map) Delete(key any) {
	machine.Fence()
	delete(m.entries, key)
}

func (m *Map) Clear() {
	machine.Fence()
	m.entries = nil
}

func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	if actual, loaded = m.Load(key); loaded {
		return actual, true
	}
	m.Store(key, value)
	return value, false
}

func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	value, loaded = m.Load(key)
	m.Delete(key)
	return value, loaded
}

func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	previous, loaded = m.Load(key)
	m.Store(key, value)
	return previous, loaded
}

func (m *Map) holds(key, wanted any) bool {
	value, ok := m.Load(key)
	return ok && value == wanted
}

func (m *Map) CompareAndSwap(key, old, new any) (swapped bool) {
	if swapped = m.holds(key, old); swapped {
		m.Store(key, new)
	}
	return swapped
}

func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	if deleted = m.holds(key, old); deleted {
		m.Delete(key)
	}
	return deleted
}

func (m *Map) Range(f func(key, value any) bool) {
	machine.Fence()
	// A key that is deleted and stored again meanwhile must not be visited twice.
	keys := make([]any, 0, len(m.entries))
	for key := range m.entries {
		keys = append(keys, key)
	}
	for _, key := range keys {
		if value, ok := m.Load(key); ok && !f(key, value) {
			return
		}
	}
}

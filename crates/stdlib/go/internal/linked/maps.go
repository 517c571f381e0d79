package linked

import "internal/typed"

type mapCursor [4]pointer

func makeMap(t *descriptor, hint int) pointer
func mapGet(t *descriptor, m, key pointer) pointer
func mapPut(t *descriptor, m, key pointer) pointer
func mapDelete(t *descriptor, m, key pointer)
func mapNext(m pointer, cursor *mapCursor) (key, value pointer)

func reflect_makemap(t *descriptor, hint int) pointer            { return makeMap(t, hint) }
func runtime_makemap(t *descriptor, hint int, _ pointer) pointer { return makeMap(t, hint) }
func reflect_maplen(m map[int]int) int                           { return len(m) }
func reflect_mapaccess(t *descriptor, m, key pointer) pointer    { return mapGet(t, m, key) }
func runtime_mapassign(t *descriptor, m, key pointer) pointer    { return mapPut(t, m, key) }
func reflect_mapdelete(t *descriptor, m, key pointer)            { mapDelete(t, m, key) }
func runtime_mapdelete(t *descriptor, m, key pointer)            { mapDelete(t, m, key) }

func reflect_mapassign(t *descriptor, m, key, value pointer) {
	typed.Move(mapPut(t, m, key), value, t.Elem.Size)
}

func reflect_mapassign_faststr(t *descriptor, m pointer, key string, value pointer) {
	reflect_mapassign(t, m, pointer(&key), value)
}

func runtime_mapaccess2(t *descriptor, m, key pointer) (pointer, bool) {
	if value := mapGet(t, m, key); value != nil {
		return value, true
	}
	return typed.New(t.Elem), false
}

func runtime_mapassign_fast32(t *descriptor, m pointer, key uint32) pointer {
	return mapPut(t, m, pointer(&key))
}

func runtime_mapassign_fast32ptr(t *descriptor, m pointer, key pointer) pointer {
	return mapPut(t, m, pointer(&key))
}

func runtime_mapassign_fast64(t *descriptor, m pointer, key uint64) pointer {
	return mapPut(t, m, pointer(&key))
}

func runtime_mapassign_fast64ptr(t *descriptor, m pointer, key pointer) pointer {
	return mapPut(t, m, pointer(&key))
}

func runtime_mapassign_faststr(t *descriptor, m pointer, key string) pointer {
	return mapPut(t, m, pointer(&key))
}

func runtime_mapaccess2_fast32(t *descriptor, m pointer, key uint32) (pointer, bool) {
	return runtime_mapaccess2(t, m, pointer(&key))
}

func runtime_mapaccess2_fast64(t *descriptor, m pointer, key uint64) (pointer, bool) {
	return runtime_mapaccess2(t, m, pointer(&key))
}

func runtime_mapaccess2_faststr(t *descriptor, m pointer, key string) (pointer, bool) {
	return runtime_mapaccess2(t, m, pointer(&key))
}

// iterator lies over the caller's structure, which has pointers in these places and reads the first two.
type iterator struct {
	key, value, entries pointer
	cursor              *mapCursor
}

func runtime_mapiterinit(_ *descriptor, m pointer, it *iterator) {
	it.entries, it.cursor = m, new(mapCursor)
	reflect_mapiternext(it)
}

func reflect_mapiterinit(t *descriptor, m pointer, it *iterator) { runtime_mapiterinit(t, m, it) }
func reflect_mapiterkey(it *iterator) pointer                    { return it.key }
func reflect_mapiterelem(it *iterator) pointer                   { return it.value }
func reflect_mapiternext(it *iterator)                           { it.key, it.value = mapNext(it.entries, it.cursor) }

// Go's has no result, but the best-known caller declares one.
func runtime_mapiternext(it *iterator) pointer {
	reflect_mapiternext(it)
	return it.key
}

// An interpreter loop over a switch, with its state in a struct.
package main

import "fmt"

type opcode uint8

const (
	push opcode = iota
	load
	store
	add
	multiply
	remainder
	less
	jumpIf
	halt
)

type instruction struct {
	op      opcode
	operand int
}

type machine struct {
	code      []instruction
	stack     []int
	variables [8]int
	pc        int
}

func (m *machine) push(v int) { m.stack = append(m.stack, v) }

func (m *machine) pop() int {
	v := m.stack[len(m.stack)-1]
	m.stack = m.stack[:len(m.stack)-1]
	return v
}

func (m *machine) run() error {
	for {
		in := m.code[m.pc]
		m.pc++
		switch in.op {
		case push:
			m.push(in.operand)
		case load:
			m.push(m.variables[in.operand])
		case store:
			m.variables[in.operand] = m.pop()
		case add:
			m.push(m.pop() + m.pop())
		case multiply:
			m.push(m.pop() * m.pop())
		case remainder:
			y, x := m.pop(), m.pop()
			m.push(x % y)
		case less:
			if y, x := m.pop(), m.pop(); x < y {
				m.push(1)
			} else {
				m.push(0)
			}
		case jumpIf:
			if m.pop() != 0 {
				m.pc = in.operand
			}
		case halt:
			return nil
		default:
			return fmt.Errorf("bad opcode %d", in.op)
		}
	}
}

func main() {
	m := &machine{code: []instruction{
		{load, 1}, {push, 31}, {multiply, 0}, {load, 0}, {add, 0}, {push, 1000003}, {remainder, 0}, {store, 1},
		{load, 0}, {push, 1}, {add, 0}, {store, 0},
		{load, 0}, {push, 12000000}, {less, 0}, {jumpIf, 0}, {halt, 0},
	}}
	err := m.run()
	fmt.Println(m.variables[1], err)
}

package reflect

import "internal/typed"

func (v Value) channel(dir ChanDir, method, misuse string) channelCase {
	v.must(Chan, method)
	v.mustBeExported(method)
	if ChanDir(v.typ.Dir)&dir == 0 {
		panic(misuse)
	}
	return channelCase{channel: v.pointer()}
}

func (v Value) sending(x Value, method string) channelCase {
	c := v.channel(SendDir, method, "reflect: send on recv-only channel")
	c.send, c.value = 1, accepted(x, v.typ.Elem, method).detached().address()
	return c
}

func (v Value) receiving(method string) channelCase {
	c := v.channel(RecvDir, method, "reflect: recv on send-only channel")
	c.value = typed.New(v.typ.Elem)
	return c
}

func (v Value) Close() {
	chanClose(v.channel(SendDir, "Close", "reflect: close of receive-only channel").channel)
}

func (v Value) Send(x Value) {
	c := v.sending(x, "Send")
	chanSend(c.channel, c.value)
}

func (v Value) TrySend(x Value) bool {
	c := v.sending(x, "TrySend")
	chosen, _ := selectCases(&c, 1, false)
	return chosen == 0
}

func (v Value) Recv() (x Value, ok bool) {
	c := v.receiving("Recv")
	ok = chanRecv(c.channel, c.value)
	return at(v.typ.Elem, c.value, 0), ok
}

func (v Value) TryRecv() (x Value, ok bool) {
	c := v.receiving("TryRecv")
	if chosen, ok := selectCases(&c, 1, false); chosen == 0 {
		return at(v.typ.Elem, c.value, 0), ok
	}
	return Value{}, false
}

type SelectDir int

const (
	_ SelectDir = iota
	SelectSend
	SelectRecv
	SelectDefault
)

type SelectCase struct {
	Dir  SelectDir
	Chan Value
	Send Value
}

func (c SelectCase) problem() string {
	switch hasChan, hasValue := c.Chan.IsValid(), c.Send.IsValid(); {
	case c.Dir < SelectSend || c.Dir > SelectDefault:
		return "invalid Dir"
	case c.Dir == SelectDefault && hasChan:
		return "default case has Chan value"
	case c.Dir == SelectDefault && hasValue:
		return "default case has Send value"
	case c.Dir == SelectRecv && hasValue:
		return "RecvDir case has Send value"
	case c.Chan.Kind() != Chan:
	case c.Dir == SelectRecv && ChanDir(c.Chan.typ.Dir) == SendDir:
		return "RecvDir case using send-only channel"
	case c.Dir == SelectSend && ChanDir(c.Chan.typ.Dir) == RecvDir:
		return "SendDir case using recv-only channel"
	case c.Dir == SelectSend && !hasValue:
		return "SendDir case missing Send value"
	}
	return ""
}

func Select(cases []SelectCase) (chosen int, recv Value, recvOK bool) {
	if len(cases) > 1<<16 {
		panic("reflect.Select: too many cases (max 65536)")
	}
	// A case with no channel is never ready, and the spare one gives an empty select an address.
	operations, received := make([]channelCase, len(cases)+1), make([]*descriptor, len(cases))
	fallback := -1
	for i, c := range cases {
		switch problem := c.problem(); {
		case problem != "":
			panic("reflect.Select: " + problem)
		case c.Dir == SelectDefault && fallback >= 0:
			panic("reflect.Select: multiple default cases")
		case c.Dir == SelectDefault:
			fallback = i
		case !c.Chan.IsValid():
		case c.Dir == SelectSend:
			operations[i] = c.Chan.sending(c.Send, "Select")
		default:
			operations[i] = c.Chan.receiving("Select")
			received[i] = c.Chan.typ.Elem
		}
	}
	chosen, recvOK = selectCases(&operations[0], len(cases), fallback < 0)
	if chosen < 0 {
		return fallback, Value{}, false
	}
	if received[chosen] == nil {
		return chosen, Value{}, false
	}
	return chosen, at(received[chosen], operations[chosen].value, 0), recvOK
}

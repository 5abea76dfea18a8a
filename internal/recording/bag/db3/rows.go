package db3

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// Kinds of page in a table's tree.
const (
	interiorPage = 0x05
	leafPage     = 0x0D
)

// Rows goes through a table in the order of its row IDs.
type Rows struct {
	Row
	file    *File
	belongs func(*Row) bool
	pending []uint32 // pages still to visit, the next one last
	visits  uint32
	page    []byte
	cells   []byte // pointers to the leaf's cells that are still to come
	lastID  int64

	damaged, searched bool
}

// Rows returns the rows of a table, or nil if there is no such table.
//
// Where the table's tree is broken, the rest of the file is searched for its
// leaves, which belongs must tell from other tables' by their first row. If
// belongs is nil, only what the tree still reaches is returned.
func (f *File) Rows(table string, belongs func(*Row) bool) *Rows {
	root, ok := f.roots[table]
	if !ok {
		return nil
	}
	return f.rows(root, belongs)
}

func (f *File) rows(root uint32, belongs func(*Row) bool) *Rows {
	return &Rows{
		Row: Row{file: f}, file: f, belongs: belongs, pending: []uint32{root},
		page: make([]byte, f.pageSize), lastID: math.MinInt64,
	}
}

// Damaged reports whether any page or row so far was missing or unreadable.
func (r *Rows) Damaged() bool { return r.damaged || r.Row.damaged }

// Next moves to the next row and reports whether there is one.
func (r *Rows) Next() bool {
	for {
		for len(r.cells) > 0 {
			if !r.nextCell() {
				r.damaged = true
			} else if r.ID > r.lastID {
				r.lastID = r.ID
				return true
			}
		}
		if len(r.pending) == 0 && r.file.torn {
			r.search()
		}
		if len(r.pending) == 0 {
			return false
		}
		last := len(r.pending) - 1
		page := r.pending[last]
		r.pending = r.pending[:last]
		if !r.visit(page) {
			r.damaged = true
			r.search()
		}
	}
}

func (r *Rows) nextCell() bool {
	at := int(binary.BigEndian.Uint16(r.cells))
	r.cells = r.cells[2:]
	return at < r.file.usable && r.parse(r.page[at:r.file.usable])
}

// visit opens a leaf, or queues the children of an interior page.
func (r *Rows) visit(page uint32) bool {
	// A tree that has more pages than the file has a loop in it.
	r.visits++
	if r.visits > r.file.pages+1 || len(r.pending) > int(r.file.pages)+r.file.pageSize {
		r.pending = nil
		return false
	}
	header, pointers := r.load(page)
	switch {
	case header == nil:
		return false
	case header[0] == leafPage:
		r.cells = pointers
		return true
	}
	r.pending = append(r.pending, binary.BigEndian.Uint32(header[8:]))
	for i := len(pointers) - 2; i >= 0; i -= 2 {
		at := int(binary.BigEndian.Uint16(pointers[i:]))
		if at+4 > len(r.page) {
			return false
		}
		r.pending = append(r.pending, binary.BigEndian.Uint32(r.page[at:]))
	}
	return true
}

// load reads a page of a table's tree. The header is nil for any other page.
func (r *Rows) load(page uint32) (header, pointers []byte) {
	if r.file.readPage(r.page, page) != nil {
		return nil, nil
	}
	content := r.page
	if page == 1 {
		content = content[fileHeaderSize:]
	}
	size := 8
	if content[0] == interiorPage {
		size = 12
	} else if content[0] != leafPage {
		return nil, nil
	}
	end := size + 2*int(binary.BigEndian.Uint16(content[3:]))
	if end > len(content) {
		return nil, nil
	}
	return content[:size], content[size:end]
}

// search replaces the pending pages by all of the table's leaves in the file.
// A page that points to leaves can be younger than they are, so the loss of a
// file's end hides whole rows from the tree. So does an unfinished transaction.
func (r *Rows) search() {
	if r.belongs == nil || r.searched {
		return
	}
	type leaf struct {
		firstID int64
		page    uint32
	}
	var leaves []leaf
	for page := uint32(2); page <= r.file.pages; page++ {
		header, pointers := r.load(page)
		if header == nil || header[0] != leafPage || len(pointers) == 0 {
			continue
		}
		r.cells = pointers
		if r.nextCell() && r.ID > r.lastID && r.belongs(&r.Row) {
			leaves = append(leaves, leaf{r.ID, page})
		}
	}
	slices.SortFunc(leaves, func(a, b leaf) int { return cmp.Compare(b.firstID, a.firstID) })
	r.searched, r.visits, r.cells, r.pending = true, 0, nil, r.pending[:0]
	for _, l := range leaves {
		r.pending = append(r.pending, l.page)
	}
}

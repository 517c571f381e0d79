// Marks the chosen line in every column of its listing, and scrolls the other columns to it.
document.addEventListener("click", (event) => {
  const chosen = event.target.closest("[data-line]");
  if (!chosen) return;
  for (const column of chosen.closest(".columns").querySelectorAll(".code")) {
    for (const row of column.children) {
      row.classList.toggle("chosen", row.dataset.line === chosen.dataset.line);
    }
    const first = column.querySelector(".chosen");
    if (first && column !== chosen.parentElement) column.scrollTop = first.offsetTop - 40;
  }
});

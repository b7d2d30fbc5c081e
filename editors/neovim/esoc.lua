-- Copy this file to ~/.config/nvim/plugin/. It needs Neovim 0.11 or later.

vim.filetype.add({
  extension = {
    etr = "ether",
    kubic = "kube",
    kube = "kube",
    ascf = "asciifunc",
    bland = "blandfruit",
    b = "brainfuck",
    bf = "brainfuck",
  },
})

vim.lsp.config("esoc", {
  cmd = { "esoc", "lsp" },
  filetypes = { "ether", "kube", "asciifunc", "blandfruit", "brainfuck" },
  root_markers = { ".git" },
  on_attach = function(_, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    -- In Blandfruit, a line break that is added on saving would move the jumps that go before the start.
    vim.bo[buffer].fixendofline = vim.bo[buffer].filetype ~= "blandfruit"
  end,
})
vim.lsp.enable("esoc")

-- Porkchop for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.

-- Neovim takes .pc for Pro*C by default.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { pattern = "*.pc", command = "set filetype=porkchop" })

local server = { name = "pork", cmd = { "pork", "lsp" } }
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = "porkchop",
  callback = function()
    vim.bo.commentstring, vim.bo.expandtab, vim.bo.shiftwidth = "# %s", true, 4
    if vim.lsp.start then
      vim.lsp.start(server)
    else
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})

-- The languages of `pork`, for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.

local languages = {
  { name = "porkchop", extension = "pc", comment = "# %s" },
  { name = "pine", extension = "pine", comment = "// %s" },
  { name = "nablo", extension = "nablo", comment = "// %s" },
  { name = "phiscript", extension = "phi", comment = "// %s" },
  { name = "virtualmath", extension = "vm", comment = "# %s" },
}

local server = { name = "pork", cmd = { "pork", "lsp" } }
local client

for _, language in ipairs(languages) do
  -- This overrides Neovim, which takes .pc for Pro*C by default.
  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    pattern = "*." .. language.extension,
    command = "set filetype=" .. language.name,
  })

  vim.api.nvim_create_autocmd("FileType", {
    pattern = language.name,
    callback = function()
      vim.bo.commentstring, vim.bo.expandtab, vim.bo.shiftwidth = language.comment, true, 4
      if vim.lsp.start then
        vim.lsp.start(server)
      else
        client = client or vim.lsp.start_client(server)
        vim.lsp.buf_attach_client(0, client)
      end
    end,
  })
end

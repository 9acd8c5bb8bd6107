"""The paragraphs of the herring pages whose words follow the results, with one module for each page.

Each function takes the parameters and returns Markdown that is true for them.
"""

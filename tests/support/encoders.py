"""Tiny encoders with random weights, as Transformers saves them."""

import pytest


def save_whisper(folder):
    transformers, torch = pytest.importorskip("transformers"), pytest.importorskip("torch")
    sizes = {"d_model": 32, "encoder_layers": 3, "decoder_layers": 1, "encoder_ffn_dim": 48, "decoder_ffn_dim": 8}
    config = transformers.WhisperConfig(**sizes, encoder_attention_heads=2, decoder_attention_heads=2, init_std=0.2)
    torch.manual_seed(0)
    model = transformers.WhisperModel(config).eval()
    with torch.no_grad():
        for name, weights in model.named_parameters():
            if name.endswith(("bias", "norm.weight")):  # which start as 0 and 1, and would hide a mistake
                weights += 0.3 * torch.randn_like(weights)
    model.save_pretrained(folder)
    return model


def save_wav2vec2(folder, kind="Wav2Vec2"):
    transformers = pytest.importorskip("transformers")
    sizes = {"hidden_size": 16, "num_hidden_layers": 3, "num_attention_heads": 2, "intermediate_size": 16}
    config = getattr(transformers, f"{kind}Config")(**sizes, conv_dim=[8] * 7, num_conv_pos_embedding_groups=2)
    model = getattr(transformers, f"{kind}Model")(config).eval()
    model.save_pretrained(folder)
    return model
